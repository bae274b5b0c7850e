import type { Caller, PeriodStatus, Signature } from "#contract";
import { conflict, requireBook } from "#contract";
import type { ClosingStep, Proposal } from "#lake";
import { describePeriod, type PeriodName } from "#results";
import { findJobType } from "#submissions";
import { findPeriod, type PeriodInBook } from "./find.ts";
import type { Using } from "./services.ts";

export type Signed = Signature & { number: number; period: string };

/**
 * Records the step that `decide` makes of the period as it stands. Where anything else of the book and job type is
 * recorded first, it decides again, so no step rests on a state that has passed.
 */
export async function takeStep(
  services: Using<"definitions" | "lake" | "copyToDelta">,
  name: PeriodName,
  caller: Caller,
  reason: string | null,
  decide: (found: PeriodInBook, signed: Signed) => Promise<ClosingStep | undefined>,
): Promise<PeriodStatus> {
  for (;;) {
    requireBook(caller, name.book);
    await services.lake.wholeHistory(name.book, findJobType(services.definitions, name.type).type);
    const found = await findPeriod(services, name, caller);
    const { log, history, period, book } = found;
    // A log that cannot be read must refuse the step, not fail it once it is taken.
    await services.lake.audit(book).catchUp();
    const step = await decide(found, {
      number: history.nextNumber,
      period,
      by: caller.name,
      at: new Date().toISOString(),
      reason,
    });
    if (step && !(await log.appendStep(step))) continue;
    const after = step ? history.with(step) : history;
    // The step stands now, so nothing may report it as refused. Whoever next reads the audit log enters it.
    await services.lake
      .audit(book)
      .catchUp()
      .catch(() => {});
    if (after.corrections().publications.length > history.corrections().publications.length)
      await services.copyToDelta(log);
    return describePeriod(name, after);
  }
}

/** A caller that names the proposal that it has read acts on no other. */
export function requireProposalNumber({ number }: Proposal, expected?: number): void {
  if (expected !== undefined && expected !== number)
    conflict(`Proposal ${expected} no longer stands as it did. Read the period again: it now has proposal ${number}.`);
}
