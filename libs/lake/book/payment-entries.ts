// The entries of a book's log that say what is owed, and what became of its payments.
import { z } from "zod";
import { monthName, signature } from "#contract";
import { storedRows } from "../files/stored-rows.ts";

export const sha256 = z.string().regex(/^[\da-f]{64}$/);
export const step = signature.extend({ number: z.int().min(1) });

/** With the hash of their files. */
export const sealedRows = storedRows.extend({ sha256 });
export type SealedRows = z.output<typeof sealedRows>;

/** What a step that moves money adds to the record. */
export const posted = z.object({
  postings: sealedRows,
  /** After the step, so that the next one need read nothing earlier. */
  balances: sealedRows,
  /** The same for the account that each party last used, where the step approves payments. */
  accounts: sealedRows.optional(),
  totals: z.object({
    /** The balances above zero, and those below. */
    owed: z.string(),
    toRecover: z.string(),
    /** The part of `owed` that was rejected, returned or voided. */
    owedAgain: z.string(),
  }),
});
export type Posted = z.output<typeof posted>;

export const hold = step.extend({ kind: z.enum(["hold", "release"]), payee: z.string() });
export type Hold = z.output<typeof hold>;

/** What the bank or a person said of some payments. */
export const outcome = step.extend({
  kind: z.literal("outcome"),
  cause: z.enum(["import", "mark", "void"]),
  /** The bank's files, the payment's id, or the message id. */
  subject: z.string(),
  state: z.string().optional(),
  /** Of a voided file. The first release stored no message id with its files, and made one for each payer. */
  payer: z.string().optional(),
  changes: sealedRows,
  /** Each approval whose payments it changed, and those of them of which nothing has yet been said. */
  approvals: z.array(z.object({ number: z.int(), unanswered: z.object({ payments: z.int(), total: z.string() }) })),
  posted: posted.optional(),
});
export type Outcome = z.output<typeof outcome>;

/** Another system paid these approvals, which had no payment details. */
export const paidElsewhere = step.extend({
  kind: z.literal("paid-elsewhere"),
  period: monthName,
  approvals: z.array(z.int()),
  posted,
});
