// What a person must look into, in words.
import { type Attention, type AttentionCode, counted, type PaymentChanges } from "#contract";
import { col, count, type DataFrame, lit, type Row, unionAll } from "#spark-connect";
import { kept, type RecordContext } from "../context.ts";

const LISTED = 1_000;

const FINDINGS: Record<AttentionCode, (row: Row) => string> = {
  paid_twice: () => "was paid after all, and its money has been paid again. Later payments recover it.",
  amount_differs: ({ given }) => `is ${given} in the bank's reply, so nothing was changed. Ask the bank, and mark it.`,
  contradicted: () => "was both confirmed and rejected. Check its state against the bank's statement.",
  duplicate: () => "was rejected as a repeat. Check that the first was not paid before you pay it again.",
  not_issued: () => "has no payment file yet, so nothing was changed. Issue it, and import the reply again.",
};

const SUMMARIES: Record<AttentionCode, string> = {
  paid_twice: "paid twice",
  amount_differs: "with another amount or currency than the bank's",
  contradicted: "both confirmed and rejected",
  duplicate: "rejected as a repeat",
  not_issued: "answered before any file was issued",
};

/** Rows of `id`, `payee`, `amount`, `currency` and `source`, and for `amount_differs` what the bank has `given`. */
export type Findings = Partial<Record<AttentionCode, DataFrame>>;

export interface Listing {
  attention: Attention[];
  counts: { code: AttentionCode; count: number }[];
}

export async function listFindings(context: RecordContext, findings: Findings): Promise<Listing> {
  const frames = Object.keys(FINDINGS).flatMap((code, urgency) => {
    const given = code === "amount_differs" ? col("given") : lit(null).cast("string").alias("given");
    const own = [lit(code).alias("code"), lit(urgency).alias("urgency"), given];
    return findings[code as AttentionCode]?.select("id", "payee", "amount", "currency", "source", ...own) ?? [];
  });
  if (frames.length === 0) return { attention: [], counts: [] };
  const all = await kept(context, unionAll(frames));
  const [first, counts] = await Promise.all([
    all.orderBy("urgency", "payee", "id").limit(LISTED).collect(),
    all.groupBy("code").agg(count().alias("count")).collect(),
  ]);
  return {
    attention: first.map((row) => describe(context.type, row)),
    counts: counts.map(({ code, count }) => ({ code: code as AttentionCode, count: Number(count) })),
  };
}

function describe(type: string, row: Row): Attention {
  const { code, id, payee, source } = row as Pick<Attention, "code" | "id" | "payee" | "source">;
  const money = `${row.amount} ${row.currency}`;
  const subject = payee === null ? `The file of ${money}` : `The payment of ${money} to ${payee}`;
  return { code, type, id, payee, source, message: `${subject} ${FINDINGS[code](row)}` };
}

export function describeChanges(payments: number, listings: readonly Listing[]): PaymentChanges {
  const counts = listings.flatMap((listing) => listing.counts);
  const warnings = (Object.keys(SUMMARIES) as AttentionCode[]).flatMap((code) => {
    const all = counts.reduce((sum, own) => sum + (own.code === code ? own.count : 0), 0);
    return all > 0 ? { code, count: all, message: `${counted(all, "payment")} ${SUMMARIES[code]}.` } : [];
  });
  return { payments, attention: listings.flatMap(({ attention }) => attention), warnings };
}
