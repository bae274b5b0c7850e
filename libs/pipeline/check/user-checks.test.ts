import { text } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { copier } from "#test/copier";
import { engines, sail } from "#test/parts";

const things = [
  { id: "A1", amount: "-0.01", day: "2026-03-01", remark: "x" },
  { id: "B22", amount: "0", day: "2026-04-01", remark: "x" },
  { id: "C٣", amount: "", day: "", remark: "" },
];
const open = (engine) => {
  const book = openBook(engine, { definitions: [copier] });
  const run = (checks, request) =>
    book.run({ inputs: { things }, checks: checks.map((check) => ({ table: "copy", ...check })), ...request });
  return { ...book, run };
};

const CASES = [
  [{ rule: "notNull", column: "amount" }, "copy.amount is never empty", ["C٣"]],
  [{ rule: "unique", column: "remark" }, "copy has one row for each remark", ["A1", "B22"]],
  [{ rule: "unique", columns: ["remark", "day"] }, "copy has one row for each remark, day", []],
  [{ rule: "oneOf", column: "id", values: ["A1", "' OR 1=1"] }, "copy.id is one of A1, ' OR 1=1", ["B22", "C٣"]],
  [{ rule: "pattern", column: "id", pattern: "[A-Z]\\d" }, "copy.id matches [A-Z]\\d", ["B22", "C٣"]],
  [{ rule: "pattern", column: "id", pattern: "(?i)^a1$|[\\db]+|\\D+" }, "copy.id matches (?i)^a1$|[\\db]+|\\D+", []],
  [{ rule: "pattern", column: "id", pattern: "[^[&]+" }, "copy.id matches [^[&]+", []],
  [{ rule: "pattern", column: "remark", pattern: "\\p{L}{1,255}" }, "copy.remark matches \\p{L}{1,255}", []],
  [{ rule: "range", column: "amount", min: "0" }, "copy.amount is at least 0", ["A1"]],
  [{ rule: "range", column: "day", max: "2026-03-31", name: "in March" }, "in March", ["B22"]],
];

describe.each(engines)("on $name", (engine) => {
  test("each rule keeps the rows that break it", async () => {
    const { run, results } = open(engine);
    const job = await run(
      CASES.map(([check]) => ({ ...check, severity: "warning" })),
      { dryRun: true },
    );
    const idsOf = async ({ table }) =>
      table ? (await results.page(job.id, table, { limit: 9 })).items.map(({ id }) => id) : [];
    expect(job.checks.map(({ name, passed }) => [name, passed])).toEqual(
      CASES.map(([, name, ids]) => [name, ids.length === 0]),
    );
    expect(await Promise.all(job.checks.map(idsOf))).toEqual(CASES.map(([, , ids]) => ids));
    expect([job.state, job.warnings.length]).toEqual(["succeeded", 6]);
  });
});

test("a failed error keeps the period's earlier figures, and only its offending rows can be downloaded", async () => {
  const { run, results } = open(sail);
  const earlier = await run([{ rule: "minRows", min: 3 }]);
  const job = await run([
    { rule: "minRows", min: 4 },
    { rule: "range", column: "amount", min: 0 },
  ]);
  expect(job).toMatchObject({
    state: "failed",
    published: false,
    error: { code: "check_failed", examples: [{ key: { id: "A1" } }] },
  });
  expect(job.error.message).toContain(
    "copy has at least 4 rows; copy.amount is at least 0 (1 row, kept as the table check_2)",
  );
  expect(await text(await results.download(job.id, "check_2", { format: "csv" }))).toMatch(
    /^id,at,amount,.*\nA1,,-0.01,.*\n$/,
  );
  await expect(results.page(job.id, "copy", { limit: 1 })).rejects.toThrow(/Only a job that succeeded/);
  expect((await results.period("default", "copier", "2026-03")).current.jobId).toBe(earlier.id);
});

test.each([
  [{ rule: "notNull", column: "id", table: "cpy" }, /Did you mean "copy"/],
  [{ rule: "notNull", column: "amont" }, /Did you mean "amount"/],
  [{ rule: "range", column: "amount", min: "1,5" }, /Give a plain number/],
  [{ rule: "range", column: "amount" }, /give min, max or both/],
  [{ rule: "pattern", column: "id", pattern: "a)|(b" }, /not a regular expression/],
  [{ rule: "pattern", column: "id", pattern: "(?=a)." }, /looks ahead/],
  [{ rule: "pattern", column: "id", pattern: "(\\p{L}{1,255} ?)+" }, /repeats too much/],
  [{ rule: "positive" }, /give the rule notNull, unique/],
])("%j is refused on submission", async (check, message) => {
  await expect(open(sail).run([check])).rejects.toThrow(message);
});
