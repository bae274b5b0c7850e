import { type Caller, conflict } from "#contract";
import type { Approved, ApprovedRun, Payout } from "#lake";
import { findType, inPeriod, type PeriodInBook, type TypeInBook, type TypeName, type Using } from "#periods";
import type { PeriodName } from "#results";

export type PayoutName = PeriodName | (TypeName & { run: number });

export async function findPayout(
  services: Using<"definitions" | "lake">,
  name: PayoutName,
  correction: number,
  caller: Caller,
): Promise<{ found: TypeInBook; payout: Payout }> {
  const found = await findType(services, name, caller);
  return {
    found,
    payout: "run" in name ? findRun(found, name.run) : findApproved(inPeriod(found, name.period), correction),
  };
}

export function findApproved({ history, period }: PeriodInBook, correction: number): Approved {
  const { approvals } = history.closingOf(period);
  const approved = approvals.find(({ proposal }) => proposal.correction === correction);
  return (
    approved ??
    conflict(
      correction === 0
        ? `${period} is not closed. Have it proposed and approved first.`
        : `${period} has no approved correction ${correction}.`,
    )
  );
}

/** The latest, unless `run` is given. */
export function findRun({ type, history }: TypeInBook, run?: number): ApprovedRun {
  const { approved } = history.runs;
  return (
    approved[(run ?? approved.length) - 1] ??
    conflict(`${type} has no approved payment run${run ? ` ${run}` : ""}. Have one proposed and approved first.`)
  );
}
