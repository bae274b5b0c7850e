// Each folder of test/cases is a small input as some program exports it, a request, and the result that it must give.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { openBook } from "#test/book";
import { engines, sail } from "#test/parts";

const CASES = join(import.meta.dirname, "cases");
const ON_EVERY_ENGINE = ["date-and-time-columns", "eur-and-usd", "float-text-pass", "total-row"];

interface Expected {
  table?: string;
  /** In any order, and only these columns. */
  rows?: Record<string, string>[];
  /** A word of the error. */
  refusal?: string;
  /** A word of a warning, or of the error. */
  warning?: string;
}

async function expectCase(engine: { url: string }, name: string): Promise<void> {
  const read = (file: string): string => readFileSync(join(CASES, name, file), "utf8");
  const { table, rows = [], refusal, warning }: Expected = JSON.parse(read("expected.json"));
  const request = parse(read("request.yaml"));
  const inputs = Object.entries<string | { uri: string }>(request.inputs).map(([input, given]) => {
    const spec = typeof given === "string" ? { uri: given } : given;
    return [input, { ...spec, uri: join(CASES, name, spec.uri) }];
  });
  const job = await openBook(engine).run({ ...request, inputs: Object.fromEntries(inputs) });

  const said = (...reports: unknown[]): string => JSON.stringify(reports).replaceAll(join(CASES, name), "");
  if (refusal) expect(said(job.error)).toContain(refusal);
  else if (warning) expect(said(job.warnings, job.error)).toContain(warning);
  else {
    const lines = (all: Record<string, unknown>[]): string[] =>
      all
        .map((row) =>
          Object.keys(rows[0] ?? {})
            .map((column) => row[column])
            .join(" | "),
        )
        .sort();
    expect(lines(await job.rows(table))).toEqual(lines(rows));
  }
}

const others = readdirSync(CASES).filter((name) => !ON_EVERY_ENGINE.includes(name));
test.each(others)("%s (lengthy)", (name) => expectCase(sail, name));

describe.each(engines)("on $name", (engine) => {
  test.each(ON_EVERY_ENGINE)("%s", (name) => expectCase(engine, name));
});
