import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { z } from "zod";
import { type ConfigFlags, loadConfig } from "#config";
import { type JobTypeDescription, messageOf, parseOrRefuse, Refusal } from "#contract";
import { describeJob } from "#definition";
import { loadWorkbookWriter } from "#results";
import { findJobType } from "#submissions";
import { HttpClient } from "../client/http.ts";
import type { Lifetime } from "../lifetime.ts";
import { loadJobTypes } from "../local/job-types.ts";
import { asMarkdown, sectionsOf } from "../reference.ts";
import { note } from "../terminal/output.ts";

type DescribeFlags = ConfigFlags & { format: string; out?: string; url?: string };

const MAX_COLUMN_WIDTH = 100;

export async function describe(lifetime: Lifetime, type: string, flags: DescribeFlags): Promise<number> {
  const format = parseOrRefuse(z.enum(["md", "xlsx"], "give md or xlsx"), flags.format, { at: ["--format"] });
  const known = flags.url
    ? await new HttpClient({ ...flags, url: flags.url }, lifetime.signal).jobTypes().then(({ items }) => items)
    : (await loadJobTypes(await loadConfig(flags))).map(describeJob);
  const job = findJobType(known, type);
  const content = format === "md" ? [asMarkdown(job)] : await asWorkbook(job);

  const out = flags.out ?? (format === "xlsx" && process.stdout.isTTY ? `${job.type}.xlsx` : undefined);
  if (out === undefined) await pipeline(content, process.stdout, { end: false });
  else {
    await pipeline(content, createWriteStream(out)).catch((error: unknown) => {
      throw new Refusal("invalid_request", `Cannot write ${out}: ${messageOf(error)}`);
    });
    note(`Wrote ${out}`);
  }
  return 0;
}

async function asWorkbook(job: JobTypeDescription): Promise<AsyncIterable<Uint8Array>> {
  const sheets = sectionsOf(job).map(({ title, rows }) => {
    const flat = rows.map(({ group, cells }, index): Record<string, string> => {
      const isFirst = group !== rows[index - 1]?.group;
      return group
        ? { [group.label]: group.name, ...cells, [`About the ${group.label.toLowerCase()}`]: isFirst ? group.note : "" }
        : cells;
    });
    const widthOf = (name: string): number =>
      Math.min(MAX_COLUMN_WIDTH, Math.max(...flat.map((row) => row[name]?.length ?? 0)) + 2);
    const fields = Object.keys(flat[0] ?? {}).map((name) => ({ name, type: "string", width: widthOf(name) }));
    return { name: title, fields, batches: [flat] };
  });
  return (await loadWorkbookWriter())(sheets);
}
