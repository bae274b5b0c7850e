import { type JobDefinition, tableNamesOf } from "#definition";
import { entryOf, type History, type Lake, type Parts, type Publication } from "#lake";
import type { SparkSession } from "#spark-connect";
import type { Tracker } from "../compute/tracker.ts";
import { requireCompatibleColumns } from "./columns.ts";
import { stalePeriods, warnOfStale } from "./stale.ts";

/** The record that makes a checked job current, after `history`. It warns of what else that changes. */
export async function nextPublication(
  definition: JobDefinition,
  tracker: Tracker,
  parts: Parts | undefined,
  { history, lake, spark }: { history: History; lake: Lake; spark: SparkSession },
): Promise<Publication> {
  const { id, period, submittedBy, manifest } = tracker.status;
  const { request } = manifest;
  requireCompatibleColumns(definition, tracker.record.tables, history);

  const publication: Publication = {
    number: history.nextNumber,
    jobId: id,
    period,
    publishedAt: new Date().toISOString(),
    submittedBy,
    parts,
    tables: tracker.record.tables,
    steps: tracker.record.steps,
    stale: [],
  };
  publication.stale = await stalePeriods(
    { definition, request, history: history.with(entryOf(publication)) },
    lake,
    spark,
  );
  warnOfStale(tracker, publication.stale, "These later periods no longer open as this one closes");
  const { proposal } = history.closingOf(period);
  if (proposal) {
    const message = `This publication withdraws the proposal that ${proposal.by} made. Propose the period again.`;
    tracker.warn({ code: "proposal_withdrawn", message, count: 1 });
  }
  warnOfEmptiedTables(definition, tracker, history.of(period).at(-1));
  return publication;
}

function warnOfEmptiedTables(definition: JobDefinition, tracker: Tracker, replaced?: Publication): void {
  const isAdded = (name: string): boolean => tableNamesOf(definition).slice(definition.tables.length).includes(name);
  const emptied = Object.entries(replaced?.tables ?? {})
    .filter(([name, { rows }]) => rows > 0 && !isAdded(name) && !(name in tracker.record.tables))
    .map(([name]) => name);
  if (emptied.length === 0) return;
  const message = `The job that this one replaces built ${emptied.join(", ")}. This one does not, so the period now has no rows there.`;
  tracker.warn({ code: "emptied_tables", message, count: emptied.length });
}
