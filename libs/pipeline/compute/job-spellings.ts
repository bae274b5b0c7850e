import { join } from "node:path";
import { type Publication, SCRATCH } from "#lake";
import { keptSpellings, matchedColumns, type Spellings } from "./book-spellings.ts";
import { jobsBefore } from "./carry/book-jobs.ts";
import type { Workspace } from "./workspace.ts";

const known = new WeakMap<Workspace, Promise<Spellings>>();

/** The spellings that a job's inputs take from its book. They are worked out once for all its inputs. */
export function spellingsOf(workspace: Workspace): Promise<Spellings> {
  const spellings = known.get(workspace) ?? find(workspace);
  known.set(workspace, spellings);
  return spellings;
}

async function find({ graph, request, lake, spark, folder }: Workspace): Promise<Spellings> {
  const { definition, nodes, quarantine, readsPublished, carried } = graph;
  // A correction also asks which of the units that it would quarantine were approved.
  const ofUnits = new Map(request.correction ? definition.tables.map(({ name }) => [name, quarantine.unit.key]) : []);
  const matched = matchedColumns(definition, nodes, ofUnits);
  if (matched.size === 0) return new Map();
  const history = await lake.publications(request.book, request.type).read();
  const last = jobsBefore(history, request.period).at(-1);
  // Without this, each month would scan all that the book has ever carried.
  const mayHold = (table: string, { jobId, steps }: Publication): boolean =>
    Object.values(steps).every((stored) => stored.carried?.hasOldSpellings ?? true) &&
    (jobId === last?.jobId || !carried.some(({ name, carry }) => name === table && !carry.within));
  // Periods that follow from each other need one spelling. Others must each match what was approved for them.
  const found = await keptSpellings(
    matched,
    { history, files: lake.files, spark, mayHold },
    readsPublished || carried.length > 0 ? undefined : request.period,
  );
  const copies = [...found].map(async ([name, pairs], index) => {
    const copy = await lake.files.write(pairs, join(folder, SCRATCH, `spellings-${index}`), { isWorkingCopy: true });
    return [name, lake.files.read(spark, copy)] as const;
  });
  return new Map(await Promise.all(copies));
}
