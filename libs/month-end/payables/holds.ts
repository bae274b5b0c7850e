// A held payee is approved with the rest, and is paid nothing until it is released.
import { type Caller, conflict, type HoldRequest, type Holds, Refusal } from "#contract";
import { type History, holdsOf, nameOfProposal, type Payout } from "#lake";
import { findType, recordStep, type TypeName, type Using } from "#periods";
import { col, type DataFrame, unionAll } from "#spark-connect";
import { amountsOwed } from "./approved.ts";
import { contextOf, type RecordContext } from "./context.ts";
import { keyOfRole, partyOf } from "./parties.ts";
import { sumsOf } from "./record/balances.ts";
import { statesOf } from "./record/states.ts";

type Services = Using<"definitions" | "lake" | "withEngineSession" | "copyToDelta">;

function describeHolds(history: History): Holds {
  return { items: holdsOf(history).map(({ payee, by, at, reason }) => ({ payee, by, at, reason })) };
}

const isOnHold = (history: History, payee: string): boolean => holdsOf(history).some((own) => own.payee === payee);

export async function listHolds(
  services: Using<"definitions" | "lake">,
  name: TypeName,
  caller: Caller,
): Promise<Holds> {
  return describeHolds((await findType(services, name, caller)).history);
}

export async function hold(
  services: Services,
  name: TypeName,
  { payee, reason }: HoldRequest,
  caller: Caller,
): Promise<Holds> {
  let warnings: string[] = [];
  const after = await recordStep(services, name, caller, reason ?? null, async (found, step) => {
    if (isOnHold(found.history, payee)) return undefined;
    warnings = await services.withEngineSession(async (session) => {
      const context = contextOf(found, services.lake, session);
      if (!(await (await knownPayees(context)).filter(col("payee").eq(payee)).first()))
        throw new Refusal(
          "not_found",
          `${found.type} has no payee ${payee}. Name it as its payment does, as in F/000123.`,
        );
      const unissued = found.history.payouts.filter(({ issues }) => issues.length === 0);
      const waiting = await approvedFor(context, unissued, [payee]);
      return waiting ? [waiting] : [];
    });
    return { ...step, kind: "hold", payee };
  });
  return { ...describeHolds(after), warnings };
}

export async function release(
  services: Services,
  name: TypeName,
  { payee, reason }: HoldRequest,
  caller: Caller,
): Promise<Holds> {
  const after = await recordStep(services, name, caller, reason ?? null, async ({ history }, step) =>
    isOnHold(history, payee) ? { ...step, kind: "release", payee } : conflict(`${payee} is not held.`),
  );
  return describeHolds(after);
}

/** Those with a balance, and those of periods that are yet to be approved. */
async function knownPayees(context: RecordContext): Promise<DataFrame> {
  const { payees, history } = context;
  const open = history.periods.filter((period) => history.closingOf(period).state !== "closed");
  const pending = history.periods.flatMap((period) => history.closingOf(period).proposal ?? []);
  const corrections = pending
    .filter(({ correction }) => correction > 0)
    .map(async ({ period, jobs }) => ({
      period,
      corrections: (await context.jobs.get(String(jobs[0]))).tables.corrections,
    }));
  const payables = [...open.map((period) => ({ period })), ...(await Promise.all(corrections))];
  const published = payables.map(async (payable) =>
    (await amountsOwed(context, payable)).select(partyOf(keyOfRole(payees, "payee")).alias("payee")),
  );
  return unionAll([(await sumsOf(context)).select("payee"), ...(await Promise.all(published))]);
}

/** A payment that was approved before the hold cannot be taken out of its file. */
async function approvedFor(
  context: RecordContext,
  payouts: readonly Payout[],
  payees: readonly string[],
): Promise<string | undefined> {
  if (payees.length === 0) return undefined;
  const first = await (await statesOf(context, payouts))
    .filter(col("state").eq("approved").and(col("payee").isin(payees)))
    .first();
  const payout = payouts.find(({ approval }) => approval.number === Number(first?.approval));
  if (!first || !payout) return undefined;
  const remedy = `Release the payee, or void the message ${first.message_id} and pay the others with a payment run.`;
  return `${first.payee} is held, and ${nameOfProposal(payout.proposal)} was approved with a payment to it. ${remedy}`;
}

export async function requireNoneHeld(context: RecordContext, payout: Payout): Promise<void> {
  const waiting = await approvedFor(
    context,
    [payout],
    holdsOf(context.history).map(({ payee }) => payee),
  );
  if (waiting) conflict(waiting);
}
