// Stores what the next month opens with: each state's closing, and the rows that this job counted.
import { join } from "node:path";
import type { Opening } from "#contract";
import { CARRYING_STEPS, type Carried, type CountedInput, hasIds, type Input, LATE_TABLE } from "#definition";
import type { JobRecord, StoredRows } from "#lake";
import type { DataFrame } from "#spark-connect";
import type { Written } from "../store.ts";
import type { Workspace } from "../workspace.ts";
import type { Arrival, Outcome } from "./arrival.ts";
import { askedOpening, handedOn } from "./book-jobs.ts";
import type { BroughtForward } from "./brought-forward.ts";
import { warnOfDoubts } from "./doubts.ts";
import { storeLateTable, warnOfLateRows } from "./late.ts";
import { heldBackRows, leftOutRows } from "./left-out.ts";
import { asState, isWorkedOut } from "./opening.ts";
import { fixedParamsOf } from "./state.ts";

type Stored = Pick<JobRecord, "tables" | "steps">;

interface Computed {
  closings: ReadonlyMap<Carried, Written<StoredRows>>;
  /** Absent where no unit is. */
  quarantined?: DataFrame;
  hasOldSpellings: boolean;
}

export function carryForward(brought: BroughtForward, computed: Computed, workspace: Workspace): Promise<Stored> {
  const { graph, request, context, tracker, signal, lake, spark, folder } = workspace;
  const { closings, quarantined, hasOldSpellings } = computed;
  const { key } = graph.quarantine.unit;
  const withoutQuarantined = quarantined && ((rows: DataFrame): DataFrame => rows.join(quarantined, key, "anti"));

  return tracker.step(CARRYING_STEPS.closing, signal, async () => {
    const { tables, steps }: Stored = { tables: {}, steps: {} };
    const carriedUnits = new Map<Input, DataFrame>();
    for (const [node, closing] of closings) {
      const name = handedOn.state(node.name);
      const rows = await rowsToCarry(node, closing.rows, quarantined, brought, workspace);
      const rewritten =
        rows === closing.rows ? undefined : await lake.files.write(asState(node, rows), join(folder, name));
      const { folder: place, rows: count, fields, fingerprint } = rewritten ?? closing.stored;
      const carried = {
        opening: context.opening as Opening,
        params: fixedParamsOf(node, context.params),
        hasOldSpellings,
      };
      steps[name] = { folder: place, rows: count, fields, fingerprint, carried };
      if (node.carry.within)
        carriedUnits.set(node.carry.within.input, rewritten ? lake.files.read(spark, rewritten) : rows);
    }
    const late: [CountedInput, DataFrame][] = [];
    for (const input of graph.counted) {
      const outcome = { quarantined, withoutQuarantined, carriedUnits: carriedUnits.get(input) };
      const counted = await storeCounted(brought.arrivalOf(input), outcome, workspace);
      Object.assign(steps, counted.steps);
      if (counted.late) late.push([input, counted.late]);
    }
    // Only a job that is asked to open from the book can have late rows, so the others are spared a table.
    if (askedOpening(request, workspace.log) === "book" && graph.counted.length > 0)
      tables[LATE_TABLE] = await storeLateTable(late, workspace);
    return { tables, steps };
  });
}

/** Gives `closing` itself where all of it is carried. */
async function rowsToCarry(
  node: Carried,
  closing: DataFrame,
  quarantined: DataFrame | undefined,
  brought: BroughtForward,
  workspace: Workspace,
): Promise<DataFrame> {
  const { within } = node.carry;
  const { key } = workspace.graph.quarantine.unit;
  const book = await brought.inBook(node);
  const isFromHistory = isWorkedOut(node, workspace);
  let rows = closing;
  // The history of a unit at rest may have been cut, so the book's own closing stands.
  if (within && isFromHistory && workspace.context.publishedPeriods.length > 0) {
    const atRest = book.select(...within.on).join(brought.arrivalOf(within.input).read.goodRows, within.on, "anti");
    rows = rows.join(atRest, within.on, "anti");
  }
  if (!quarantined || !key.every((name) => name in node.columns)) return rows;
  const sound = asState(node, rows.join(quarantined, key, "anti"));
  return within || isFromHistory ? sound : sound.unionByName(asState(node, book.join(quarantined, key, "semi")));
}

async function storeCounted(
  arrival: Arrival,
  outcome: Outcome,
  workspace: Workspace,
): Promise<{ steps: Stored["steps"]; late?: DataFrame }> {
  const { context, lake, folder } = workspace;
  const { read, book, count } = arrival;
  const { input } = book;
  const { rows, isAll, late, unopened, ...notes } = await count(outcome);
  const { quarantined } = outcome;
  const steps: Stored["steps"] = {};
  const storeIfAny = async (frame: DataFrame | false | undefined, name: string): Promise<void> => {
    const stored = frame && (await lake.files.write(frame, join(folder, name)));
    if (stored && stored.rows > 0) steps[name] = stored;
  };
  const { unit } = workspace.graph.quarantine;
  const isIdByUnit = hasIds(input) && unit.key.length > 0 && unit.key.every((column) => input.key.includes(column));
  const name = handedOn.counted(input.name);
  const [stored, lateCount] = await Promise.all([
    isAll && read.copy?.rows === read.rowCount ? read.copy : lake.files.write(rows, join(folder, name)),
    late ? warnOfLateRows(input, late, workspace) : 0,
    warnOfDoubts(arrival, workspace),
    storeIfAny(quarantined && heldBackRows(input, read, quarantined, workspace), handedOn.heldBack(input.name)),
    storeIfAny(read.hasLater && leftOutRows(input, read, workspace), handedOn.leftOut(input.name)),
    storeIfAny(isIdByUnit && rows.select(...unit.key).distinct(), handedOn.units(input.name)),
    storeIfAny(unopened, handedOn.unopened(input.name)),
  ]);
  const files = read.source.shortNames.map((file, number) => ({ name: file, id: read.source.ids[number] ?? null }));
  steps[name] = { ...stored, counted: { ...notes, opening: context.opening as Opening, files, late: lateCount } };
  return { steps, late };
}
