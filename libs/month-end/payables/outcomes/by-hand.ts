// What a person says became of a payment, a file or a period.
import {
  type Caller,
  conflict,
  counted,
  type MarkRequest,
  type PaymentChanges,
  type PaymentState,
  Refusal,
  type VoidRequest,
} from "#contract";
import { layout, nameOfProposal, type Outcome, payoutCounting } from "#lake";
import { recordStep, type TypeName, takeStep, type Using } from "#periods";
import { col, count, type DataFrame, lit, named } from "#spark-connect";
import { contextOf, kept, payeesOf } from "../context.ts";
import { post } from "../record/balances.ts";
import { payoutsWith, prefixOf } from "../record/ids.ts";
import { apply } from "../record/outcomes.ts";
import { owedPostings, paidElsewherePostings, payableOf, together } from "../record/postings.ts";
import { statesOf, WEIGHT } from "../record/states.ts";
import { describeChanges, listFindings } from "./attention.ts";

type Services = Using<"definitions" | "lake" | "withEngineSession" | "copyToDelta">;

/** For each state that a person can give: its weight, and the states that it can follow. */
const BY_HAND = {
  confirmed: { weight: WEIGHT.confirmed, follows: ["issued", "rejected", "voided"] },
  rejected: { weight: WEIGHT.rejectedByHandOrWithFile, follows: ["issued"] },
  returned: { weight: WEIGHT.returned, follows: ["issued", "confirmed"] },
  // Payments that the bank rejected stay so.
  voided: { weight: WEIGHT.voided, follows: ["approved", "issued", "rejected"] },
} satisfies Partial<Record<PaymentState, { weight: number; follows: PaymentState[] }>>;

const REMEDIES: Partial<Record<PaymentState, string>> = {
  approved: " Issue its file first, or void it.",
  confirmed: " If the money came back, mark it as returned.",
};

export function mark(
  services: Services,
  name: TypeName,
  request: MarkRequest,
  caller: Caller,
): Promise<PaymentChanges> {
  const { id, period, state, reason = null } = request;
  if (state === "paid-elsewhere")
    return markPaidElsewhere(services, { ...name, period: String(period) }, reason, caller);
  return say(services, name, { cause: "mark", subject: String(id), state, reason }, caller);
}

export function voidFile(
  services: Services,
  name: TypeName,
  request: VoidRequest,
  caller: Caller,
): Promise<PaymentChanges> {
  return say(
    services,
    name,
    { cause: "void", subject: request.messageId, state: "voided", reason: request.reason },
    caller,
  );
}

type Saying = Pick<Outcome, "cause" | "subject" | "reason"> & { state: keyof typeof BY_HAND };

async function say(services: Services, name: TypeName, saying: Saying, caller: Caller): Promise<PaymentChanges> {
  const { cause, subject, state, reason } = saying;
  let changes = describeChanges(0, []);
  await recordStep(services, name, caller, reason, (found, step) =>
    services.withEngineSession(async (session) => {
      const context = contextOf(found, services.lake, session);
      const payouts = payoutsWith(context.history, new Set([prefixOf(subject)]));
      const payments = await kept(context, await statesOf(context, payouts));
      const meant = payments.filter(col(cause === "void" ? "message_id" : "id").eq(subject));
      const payer = await requireFit(meant, saying);
      const none = lit(null).cast("string");
      const said = { state: lit(state), weight: lit(BY_HAND[state].weight), reason: lit(reason) };
      const applied = await apply(
        context,
        payments,
        meant
          .filter(col("state").neq(state))
          .select("id", ...named({ ...said, date: none, source: none, entry: lit(0) })),
        step,
      );
      changes = describeChanges(applied.payments, [await listFindings(context, { paid_twice: applied.paidTwice })]);
      return applied.outcome && { ...applied.outcome, cause, subject, state, payer };
    }),
  );
  return changes;
}

/** Gives their payer. */
async function requireFit(meant: DataFrame, { cause, subject, state }: Saying): Promise<string> {
  const states = await meant.groupBy("payer", "state").agg(count().alias("payments")).orderBy("state").collect();
  if (states.length === 0) {
    const what = cause === "void" ? "the message id" : "the id";
    throw new Refusal("not_found", `No payment has ${what} ${subject}. \`cuadre payments list\` shows them.`);
  }
  const unfit = states.find((own) => ![state, ...BY_HAND[state].follows].includes(own.state as PaymentState));
  if (unfit && cause === "void")
    conflict(
      `The bank has ${unfit.state} ${counted(Number(unfit.payments), "payment")} of that file, so it cannot be voided. Mark the others one by one.`,
    );
  if (unfit)
    conflict(
      `That payment is ${unfit.state}, so it cannot become ${state}.${REMEDIES[unfit.state as PaymentState] ?? ""}`,
    );
  return String(states[0]?.payer);
}

async function markPaidElsewhere(
  services: Services,
  name: TypeName & { period: string },
  reason: string | null,
  caller: Caller,
): Promise<PaymentChanges> {
  await takeStep(services, name, caller, reason, async (found, step) => {
    const { book, type, history, period } = found;
    const hasTransfers = payeesOf(found).transfers !== undefined;
    const { approvals } = history.closingOf(period);
    if (approvals.length === 0) conflict(`${period} is not closed. Propose it with \`paidElsewhere\` instead.`);
    const without = approvals.filter(({ proposal }) => !proposal.payment);
    if (without.length === 0) conflict(`${period} was approved with payments of its own. Mark those by their ids.`);
    const open = without.filter(({ paidElsewhere }) => !paidElsewhere);
    const unpaid = open.filter((approved) => !payoutCounting(history, approved, hasTransfers));
    if (unpaid.length === 0) {
      const paying = open[0] && payoutCounting(history, open[0], hasTransfers);
      if (!paying) return undefined;
      conflict(
        `The payments of ${nameOfProposal(paying.proposal)} count what ${period} approved. Put it right with adjustments.`,
      );
    }
    const posted = await services.withEngineSession(async (session) => {
      const context = contextOf(found, services.lake, session);
      const owed = await Promise.all(unpaid.map((approved) => owedPostings(context, approved, payableOf(approved))));
      return post(context, paidElsewherePostings(together(context, owed), step), layout.closingFiles(book, type));
    });
    return { ...step, kind: "paid-elsewhere", approvals: unpaid.map(({ approval }) => approval.number), posted };
  });
  return describeChanges(0, []);
}
