// The ids by which a bank knows a file and a payment.
import type { FrozenPayment, History, Payout } from "#lake";
import { type Column, callFunction, col, concat, type DataFrame, lit, upper } from "#spark-connect";
import type { RecordContext } from "../context.ts";
import { idOf } from "../formats/index.ts";

const ID_LENGTH = 32;
const PREFIX_LENGTH = 8;

export const isLikeOurs = (id: string): boolean => /^[\dA-F]{32}$/.test(id);
export const prefixOf = (id: string): string => id.slice(0, PREFIX_LENGTH);

function hashOf(length: number, ...parts: Column[]): Column {
  return upper(callFunction("substring", callFunction("sha2", concat(...parts), 256), 1, length));
}

/** Adds `message_id` and `id`. Each proposal has a folder of its own, so money that is paid again gets new ones. */
export function withNewIds(payments: DataFrame, folder: string): { rows: DataFrame; idPrefix: string } {
  const idPrefix = prefixOf(idOf(folder));
  const idFrom = (...parts: Column[]): Column => concat(lit(idPrefix), hashOf(ID_LENGTH - PREFIX_LENGTH, ...parts));
  const rows = payments
    .withColumn("message_id", idFrom(lit(folder), col("is_sepa").cast("string"), col("payer")))
    .withColumn("id", idFrom(col("message_id"), col("payee")));
  return { rows, idPrefix };
}

const ESCAPED_IN_JSON = ["\\", '"', ...Array.from({ length: 32 }, (_, code) => String.fromCharCode(code))];

function asInJson(text: Column): Column {
  return ESCAPED_IN_JSON.reduce(
    (escaped, sign) => callFunction("replace", escaped, sign, JSON.stringify(sign).slice(1, -1)),
    text,
  );
}

/** What a payout froze, with ids. The first release froze none, so they are worked out as its `idOf` did. */
export async function frozenPaymentsOf(
  { book, type, files, spark }: RecordContext,
  { proposal, approval }: { proposal: Payout["proposal"]; approval: { number: number } },
): Promise<DataFrame> {
  const { payments, idPrefix } = proposal.payment as FrozenPayment;
  const rows = await files.open(spark, payments);
  if (idPrefix || proposal.kind !== "proposal") return rows;
  const start = JSON.stringify([book, type, proposal.jobs, approval.number, ""]).slice(0, -2);
  return rows
    .withColumn("message_id", hashOf(ID_LENGTH, lit(start), asInJson(col("payer")), lit('"]')))
    .withColumn("id", hashOf(ID_LENGTH, lit('["'), col("message_id"), lit('","'), asInJson(col("payee")), lit('"]')));
}

/** The payouts that may have ids with these prefixes. Any id that is not known by its prefix may be of the first release. */
export function payoutsWith(history: History, prefixes: ReadonlySet<string>): Payout[] {
  const paying = history.payouts.filter(({ proposal }) => proposal.payment);
  const known = new Set(paying.map(({ proposal }) => proposal.payment?.idPrefix));
  const hasUnknown = [...prefixes].some((prefix) => !known.has(prefix));
  return paying.filter(({ proposal: { payment } }) =>
    payment?.idPrefix ? prefixes.has(payment.idPrefix) : hasUnknown,
  );
}
