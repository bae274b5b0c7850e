import {
  counted,
  type Example,
  type FollowUpStatus,
  type JobError,
  type JobStatus,
  type JobTypeDescription,
} from "#contract";
import type { JobReader } from "../client/reader.ts";
import { note, print, printable, seconds } from "./output.ts";
import { formatFacts, formatTable } from "./table.ts";

const HEADLINE_ROWS = 20;

/** The outcome of a job, for a person. Errors go to standard error. */
export function printOutcome(status: JobStatus): void {
  const { id, type, period, book, state, published, startedAt, finishedAt, checks, summary, warnings, tables, error } =
    status;
  const took = startedAt && finishedAt ? ` in ${seconds(Date.parse(finishedAt) - Date.parse(startedAt))}` : "";
  const { dryRun, correction } = status.manifest.request;
  const why = dryRun ? "dry run" : correction ? "a correction, to be proposed" : "superseded";
  const fate = published ? ", published" : state === "succeeded" ? `, not published (${why})` : "";
  print(`\n${type} ${period}, book ${book}: ${state}${took}${fate}`);

  const facts = [
    ["job", id],
    ...Object.entries(summary).map(([name, value]) => [name, String(value ?? "")]),
    ["checks", checks.length > 0 ? `${checks.filter(({ passed }) => passed).length} of ${checks.length} passed` : ""],
    ["tables", tables.map(({ name, rows }) => `${name} (${counted(rows, "row")})`).join(", ")],
    ...(status.loads ?? []).map((load) => ["load", `${load.table} to ${load.to}: ${describeFollowUp(load)}`]),
    ...(status.webhooks ?? []).map((webhook) => ["webhook", `${webhook.name}: ${describeFollowUp(webhook)}`]),
    ...warnings.map(({ message }) => ["warning", message]),
  ];
  print(formatFacts(facts));
  if (error) printError(error);
}

export function printError({ message, examples }: JobError): void {
  note(["", message, ...examples.map((example) => printable(describeExample(example)))].join("\n"));
}

/** The job type's headline tables, or their start. */
export async function printHeadline(status: JobStatus, jobType: JobTypeDescription, reader: JobReader): Promise<void> {
  // A service of an earlier version names none.
  for (const name of status.manifest.request.correction ? ["corrections"] : (jobType.headline ?? [])) {
    const { description } = jobType.tables.find((candidate) => candidate.name === name) ?? {};
    const table = status.tables.find((candidate) => candidate.name === name);
    if (!table) continue;
    const { items } = await reader.page(status.id, name, { limit: HEADLINE_ROWS });
    print(`\n${[name, description].filter(Boolean).join(": ")}\n${formatTable(items)}`);
    if (table.rows > items.length)
      print(`  … and ${counted(table.rows - items.length, "more row")}; --out DIR saves them all.`);
  }
}

function describeFollowUp({ state, error, nextTryAt }: FollowUpStatus): string {
  return error === null ? state : `${state}${nextTryAt ? ", and a running service tries it again" : ""}. ${error}`;
}

function describeExample({ reason, file, line, value, key = {} }: Example): string {
  const place =
    file === undefined
      ? Object.entries(key)
          .map((pair) => pair.join(" "))
          .join(", ")
      : `${file}${line === undefined ? "" : `, line ${line}`}`;
  return `  ${place}: ${reason}${value ? `: ${value}` : ""}`;
}
