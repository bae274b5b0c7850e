// Where a carried state opens, and what of its closing is handed on.
import { JobFailure } from "#contract";
import { type Carried, schemaOf } from "#definition";
import { col, type DataFrame } from "#spark-connect";
import { accessOf, type Workspace } from "../workspace.ts";
import { keptForNow } from "./arrival.ts";
import type { BookJob } from "./book-jobs.ts";
import { historyNeeded } from "./from-book.ts";
import { CarriedState, changedParam } from "./state.ts";

/** The book's last closing, with `period`. `units` narrows it, for a state that is carried `within` an input. */
export async function closingInBook(
  node: Carried,
  units: DataFrame | undefined,
  jobs: readonly BookJob[],
  workspace: Workspace,
): Promise<DataFrame> {
  const state = await CarriedState.of(node, jobs, accessOf(workspace));
  const found = await state.rows(units);
  const rows =
    units && state.closings.length > 0 ? (await keptForNow(found, `${node.name}.opening`, workspace)).rows : found;
  if (isWorkedOut(node, workspace)) return rows;

  if (state.unknownAt) {
    const problem = `${state.unknownAt} was published before the book carried ${node.name}`;
    if (node.carry.fromHistory) throw historyNeeded(`${problem}, and its files do not tell where it closed.`);
    const message = `${problem}, so that opens empty. To carry it from there, run the earlier months again.`;
    workspace.tracker.warn({ code: "no_history", message, count: 1 });
  }
  await requireSameParams(node, state, rows, workspace);
  return rows;
}

/** Whether the opening is worked out from the inputs' history, and not taken from the book. */
export function isWorkedOut({ carry }: Carried, { context }: Workspace): boolean {
  return context.opening === "inputs" && carry.fromHistory !== undefined;
}

export function asState({ columns }: Carried, rows: DataFrame): DataFrame {
  return rows.select(...schemaOf(columns).map(({ name, type }) => col(name).cast(type).alias(name)));
}

/** A unit that has not moved for long was stored with the params of its own month. */
async function requireSameParams(
  node: Carried,
  { closings }: CarriedState,
  rows: DataFrame,
  { context }: Workspace,
): Promise<void> {
  for (const closing of closings.toReversed()) {
    const { period } = closing.job;
    const change = changedParam(node, closing.params, context.params);
    if (!change || (closing !== closings.at(-1) && !(await rows.filter(col("period").eq(period)).first()))) continue;
    const [name, then, now] = change;
    const remedy = node.carry.fromHistory
      ? "give the whole history with `opening: inputs`"
      : "run the earlier months again";
    throw new JobFailure(
      "params_changed",
      `${period} was worked out with ${name} ${then ?? "unset"}, so this month cannot open from it with ${name} ${now ?? "unset"}. Use the same, or ${remedy}.`,
    );
  }
}
