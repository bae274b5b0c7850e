import { JobFailure, type ResolvedRequest } from "#contract";
import type { JobDefinition } from "#definition";
import type { History } from "#lake";

/** Why the state of its period rules this request out, if it does. */
export function conflictWithClosing(
  { period, dryRun, correction }: ResolvedRequest,
  { type, payees }: JobDefinition,
  history: History,
): JobFailure | undefined {
  const isClosed = history.closingOf(period).state === "closed";
  if (correction && !payees) {
    return new JobFailure(
      "not_correctable",
      `${type} has no payees, so it has no corrections. Reopen the period, and run it again.`,
    );
  }
  if (correction && !isClosed) {
    return new JobFailure(
      "period_not_closed",
      `${period} is not closed, so there is nothing to correct. Run it without \`correction\`.`,
    );
  }
  if (!isClosed || correction || dryRun) return undefined;
  const remedy = `Make it a dry run${payees ? " or a correction" : ""}, or have an admin reopen the period.`;
  return new JobFailure("period_closed", `${period} is closed, so nothing can be published for it. ${remedy}`);
}

export function isToBePublished({ dryRun, correction }: ResolvedRequest): boolean {
  return !dryRun && !correction;
}
