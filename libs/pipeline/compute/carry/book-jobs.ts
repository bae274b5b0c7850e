// The published jobs that a month opens from.
import { LakeDamage, type Opening, type ResolvedRequest } from "#contract";
import type { JobDefinition, Node } from "#definition";
import type { History, JobRecord, Lake, Publication } from "#lake";
import type { SparkSession } from "#spark-connect";
import { graphOf } from "../graph.ts";

export type BookJob = Pick<Publication, "period" | "jobId" | "tables" | "steps" | "parts">;

export interface BookAccess {
  definition: JobDefinition;
  lake: Lake;
  spark: SparkSession;
}

/** The names under which a job stores what it hands on, among its steps. No step's own name has a dot. */
export const handedOn = {
  counted: (input: string): string => `${input}.counted`,
  leftOut: (input: string): string => `${input}.left_out`,
  units: (input: string): string => `${input}.units`,
  heldBack: (input: string): string => `${input}.held_back`,
  unopened: (input: string): string => `${input}.unopened`,
  state: (name: string): string => `${name}.carried`,
};

/** The job in force for each period before this one, approved corrections included, oldest first. */
export function jobsBefore(history: History, period: string): Publication[] {
  const jobs = history.corrected().before(period).current();
  return jobs.sort((a, b) => a.period.localeCompare(b.period));
}

export async function recordOfPublished(jobId: string, lake: Lake): Promise<JobRecord> {
  const record = await lake.jobs.find(jobId);
  if (record) return record;
  throw new LakeDamage(`The record of the published job ${jobId} is missing. Restore it from a backup.`);
}

/**
 * For a job that handed on nothing of this node: its record, if it ran before the node was carried. Nothing, if its
 * request switched the node off.
 */
export async function formerRecord(
  { jobId }: BookJob,
  node: Node,
  { definition, lake }: BookAccess,
): Promise<JobRecord | undefined> {
  const record = await recordOfPublished(jobId, lake);
  return graphOf(definition, record.status.manifest.request).runs(node) ? record : undefined;
}

/** A month that has paid late rows goes on opening from the book, or running it again would take them back. */
export function askedOpening({ opening, period }: ResolvedRequest, log: History): Opening | undefined {
  const replaced = log
    .corrected()
    .inForce(period)
    .flatMap(({ steps }) => Object.values(steps));
  return opening ?? (replaced.some(({ counted }) => counted?.late) ? "book" : undefined);
}
