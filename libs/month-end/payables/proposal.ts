// The money in a proposal of either kind: frozen when it is made, and posted when it is approved.
import { join } from "node:path";
import { conflict, JobFailure, LOCAL_USER, type ProposalRequest, Refusal, refuse } from "#contract";
import type { Input } from "#definition";
import { cleaned, type Reading, withoutPointZero } from "#inputs";
import { type FrozenAdjustments, type FrozenPayment, layout, type Posted, requireUnchanged, writeSealed } from "#lake";
import { differences } from "#money";
import type { TypeInBook, Using } from "#periods";
import { oldSpellings, type Spellings } from "#pipeline";
import { callFunction, col, concatWs, type DataFrame, explode } from "#spark-connect";
import { accountsInput, readAccounts } from "./accounts.ts";
import { adjustmentsInput, freezeAdjustments, repeatedAdjustmentWarnings } from "./adjustments.ts";
import type { PayableOfJob } from "./approved.ts";
import { contextOf, kept, PAIR, type RecordContext } from "./context.ts";
import { freezePayment } from "./frozen-payment.ts";
import { post } from "./record/balances.ts";
import { dueOn } from "./record/due.ts";
import { frozenPaymentsOf } from "./record/ids.ts";
import { knownAccounts } from "./record/known-accounts.ts";
import { owedAgainIn } from "./record/owed-again.ts";
import { type Approving, owedPostings, paidElsewherePostings, paymentPostings, together } from "./record/postings.ts";

export interface Frozen {
  payment?: FrozenPayment;
  adjustments?: FrozenAdjustments;
}

/** A run has no payable. `currency` is the payment's, or else the book's. */
export async function freeze(
  services: Using<"lake" | "withEngineSession" | "readingOf">,
  found: TypeInBook,
  payable: PayableOfJob | undefined,
  { payment, adjustments: source, currency }: Pick<ProposalRequest, "payment" | "adjustments"> & { currency?: string },
): Promise<Frozen> {
  if (!payment && !source) return {};
  const { book, type } = found;
  if (payment && payable && payment.executionDate < payable.period)
    refuse(
      `The execution date ${payment.executionDate} is before ${payable.period}. Give the day on which the bank is to pay.`,
    );
  const period = payable?.period ?? String(payment?.executionDate.slice(0, 7));

  return inNewFolder(services, found, async (context, folder) => {
    const { payees, scratch, spark } = context;
    async function read(input: Input, given: NonNullable<typeof source>): Promise<Reading> {
      const reading = await services.readingOf(
        { spark, scratch: join(scratch, input.name) },
        { book, period },
        input,
        given,
      );
      return { ...reading, context: { ...reading.context, currency } };
    }
    const hasPayment = payment !== undefined;
    let due = await dueOn(context, { payable, hasPayment });
    const spellings = await spellingsOf(context, due);

    let adjustments: FrozenAdjustments | undefined;
    if (source) {
      const pairs = due
        .select(...PAIR)
        .unionByName((await dueOn(context, { hasPayment })).select(...PAIR))
        .distinct();
      adjustments = await freezeAdjustments(
        context,
        await read(adjustmentsInput(payees), source),
        { pairs, spellings },
        folder,
      );
      due = await dueOn(context, { payable, adjustments: adjustments.rows, hasPayment });
    }
    if (!payment) return { adjustments };
    if (!payable && !adjustments && !(await due.filter(col("amount").gt(0)).first()))
      conflict(`${type} owes nothing that can be paid now, so there is no payment run to propose.`);
    const accounts = await readAccounts(await read(accountsInput(payees), payment.accounts), payees, spellings);
    const frozen = await freezePayment(context, due, await kept(context, accounts), payment, folder);
    const repeated = adjustments ? await repeatedAdjustmentWarnings(context, adjustments) : [];
    return { adjustments, payment: { ...frozen, warnings: [...(frozen.warnings ?? []), ...repeated] } };
  });
}

/** Finding a book's old spellings reads all its periods, so it is done only where a party has one. */
async function spellingsOf(context: RecordContext, due: DataFrame): Promise<Spellings> {
  const { table } = context.payees;
  const part = col("part");
  const respelt = await due
    .select(concatWs("/", ...PAIR).alias("parties"))
    .filter(col("parties").rlike("[^ -~]|'|\\.0"))
    .select(explode(callFunction("split", col("parties"), "/")).alias("part"))
    .filter(withoutPointZero(cleaned(part)).neq(part))
    .first();
  return respelt ? oldSpellings(new Map([[table.name, table.key]]), context) : new Map();
}

/** Refuses where the payments that were frozen are no longer those that are due, or not this key's to approve. */
export function postApproval(
  services: Using<"lake" | "withEngineSession">,
  found: TypeInBook,
  approving: Approving,
  payable?: PayableOfJob,
): Promise<Posted | undefined> {
  const { proposal, approval } = approving;
  const { payment, adjustments } = proposal;
  return inNewFolder(services, found, async (context, folder) => {
    const { files, spark } = context;
    if (!payment) {
      const posting = async (): Promise<Posted> => {
        const owed = await owedPostings(context, approving, payable);
        const isPaid = proposal.kind === "proposal" && proposal.paidElsewhere;
        return post(
          context,
          together(context, [owed, isPaid ? paidElsewherePostings(owed, approval) : undefined]),
          folder,
        );
      };
      // A period whose payees cannot be read, as where their key is encrypted, can be closed, though never paid.
      return posting().catch((error: unknown) => {
        if (!(error instanceof JobFailure)) throw error;
        return undefined;
      });
    }

    await requireUnchanged(files, proposal, [payment.payments, payment.accounts]);
    const due = await dueOn(context, { payable, adjustments: adjustments?.rows, hasPayment: true });
    const payments = await frozenPaymentsOf(context, approving);
    if (await differences(payments, due, PAIR, "amount").first())
      conflict(
        "Another step has changed what is owed or held since this was proposed. Reject it, and have it proposed again.",
      );
    if (approval.by !== LOCAL_USER.name && (await owedAgainIn(context, due))?.reportedBy.includes(approval.by))
      throw new Refusal(
        "forbidden",
        `${approval.by} said that some of this money is owed again, so another key must approve it.`,
      );

    const settling = payments.join(due.select(...PAIR, "again"), PAIR, "inner");
    const postings = [
      await owedPostings(context, approving, payable),
      paymentPostings(settling, approving, col("again").negate()),
    ];
    const accounts = await knownAccounts(context, await files.open(spark, payment.accounts));
    return {
      ...(await post(context, together(context, postings), folder)),
      accounts: await writeSealed(files, accounts, join(folder, "known")),
    };
  });
}

/** The folder is deleted where the work fails. */
async function inNewFolder<T>(
  { lake, withEngineSession }: Using<"lake" | "withEngineSession">,
  found: TypeInBook,
  work: (context: RecordContext, folder: string) => Promise<T>,
): Promise<T> {
  const folder = layout.closingFiles(found.book, found.type);
  return withEngineSession(async (session) => work(contextOf(found, lake, session), folder)).catch(
    async (error: unknown) => {
      await lake.files.discard(folder);
      throw error;
    },
  );
}
