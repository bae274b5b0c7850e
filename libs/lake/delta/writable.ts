import { JobFailure } from "#contract";
import { engineVersion, isSail } from "#engine";
import type { SparkSession } from "#spark-connect";
import type { Place } from "#storage";
import { isPlain, remakingOf } from "./actions.ts";
import type { Snapshot } from "./snapshot.ts";

/** Throws where someone has turned on what the table's writer is known to refuse. */
export async function requireWritable(
  table: Place,
  { protocol, metaData }: Snapshot,
  mayLink: boolean,
  spark: SparkSession,
): Promise<void> {
  if (metaData.configuration?.["delta.appendOnly"] === "true")
    throw unwritable(table, "It is append-only, and a publication replaces its period.", "Turn delta.appendOnly off");
  const hasFeed = metaData.configuration?.["delta.enableChangeDataFeed"] === "true";
  if (hasFeed && !(mayLink && isPlain(protocol, metaData)) && isSail(await engineVersion(spark)))
    throw unwritable(table, "Sail cannot write a table with a change data feed.", "Run the job on Spark");
}

export function unwritable(table: Place, reason: string, remedy: string): JobFailure {
  const problem = `The Delta table ${table.location} cannot be written. ${reason}`;
  return new JobFailure("delta_unwritable", `${problem}\n${remedy}, or ${remakingOf(table)}.`);
}
