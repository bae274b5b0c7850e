import type { Caller, PeriodStatus, Signature } from "#contract";
import { conflict, requireBook } from "#contract";
import type { ClosingStep, History, Payout } from "#lake";
import { describePeriod, type PeriodName } from "#results";
import { findJobType } from "#submissions";
import { findType, inPeriod, type PeriodInBook, type TypeInBook, type TypeName } from "./find.ts";
import type { Using } from "./services.ts";

type Numbered = Signature & { number: number };
export type Signed = Numbered & { period: string };

/**
 * Records the step that `decide` makes of the log as it stands, and gives the log after it. Where anything else of the
 * book and job type is recorded first, it decides again, so no step rests on a state that has passed.
 */
export async function recordStep(
  services: Using<"definitions" | "lake" | "copyToDelta">,
  name: TypeName,
  caller: Caller,
  reason: string | null,
  decide: (found: TypeInBook, signed: Numbered) => Promise<ClosingStep | undefined>,
): Promise<History> {
  for (;;) {
    requireBook(caller, name.book);
    await services.lake.wholeHistory(name.book, findJobType(services.definitions, name.type).type);
    const found = await findType(services, name, caller);
    const { log, history, book } = found;
    // A log that cannot be read must refuse the step, not fail it once it is taken.
    await services.lake.audit(book).catchUp();
    const step = await decide(found, {
      number: history.nextNumber,
      by: caller.name,
      at: new Date().toISOString(),
      reason,
    });
    if (!step) return history;
    if (!(await log.appendStep(step))) continue;
    const after = history.with(step);
    // The step stands now, so nothing may report it as refused. Whoever next reads the audit log enters it.
    await services.lake
      .audit(book)
      .catchUp()
      .catch(() => {});
    if (after.corrections().publications.length > history.corrections().publications.length)
      await services.copyToDelta(log);
    return after;
  }
}

/** The same for a step of one period. */
export async function takeStep(
  services: Using<"definitions" | "lake" | "copyToDelta">,
  name: PeriodName,
  caller: Caller,
  reason: string | null,
  decide: (found: PeriodInBook, signed: Signed) => Promise<ClosingStep | undefined>,
): Promise<PeriodStatus> {
  const { period } = name;
  const after = await recordStep(services, name, caller, reason, async (found, signed) =>
    decide(inPeriod(found, period), { ...signed, period }),
  );
  return describePeriod(name, after, services.definitions);
}

/**
 * A caller that names the proposal that it has read acts on no other. People are shown its ordinal, and programs of the
 * first release send its record's number. Where a number could mean two proposals, it is taken for the record's.
 */
export function requireProposalNumber(history: History, proposal: Payout["proposal"], expected?: number): void {
  if (expected === undefined || expected === proposal.number) return;
  const ordinal = history.ordinalOf(proposal);
  const subjectOf = (own: Payout["proposal"]): string => (own.kind === "proposal" ? own.period : "run");
  const named = history.entries[expected - 1];
  const namesAnother = named?.kind === proposal.kind && subjectOf(named) === subjectOf(proposal);
  if (expected === ordinal && !namesAnother) return;
  const now = `proposal ${ordinal}, which ${proposal.by} made`;
  conflict(
    expected === ordinal
      ? `${expected} is also the record number of a proposal that no longer stands. If you have read ${now}, give ${proposal.number}.`
      : `Proposal ${expected} no longer stands as it did. Read it again: it is now ${now}.`,
  );
}
