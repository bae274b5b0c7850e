// What a book's log holds for one job type. Publications and closing steps share its numbers, so of a publication and
// an approval that race, exactly one takes the number and the other sees it.
import { z } from "zod";
import { monthName, paymentFile, paymentSummary, signature } from "#contract";
import { RecordType, type Unchecked } from "../files/records.ts";
import { parts, storedRows, storedTable } from "../files/stored-rows.ts";

const numbered = { number: z.int().min(1), period: monthName };
const signed = signature.extend(numbered);
const sha256 = z.string().regex(/^[\da-f]{64}$/);

/** A job whose figures come into force. */
export const publication = z.object({
  ...numbered,
  jobId: z.string(),
  publishedAt: z.string(),
  submittedBy: z.string().optional(),
  /** Given where the job replaced only these parts of its period. */
  parts: parts.optional(),
  tables: z.record(z.string(), storedTable),
  steps: z.record(z.string(), storedRows),
  /** The later periods that were stale once this was published. */
  stale: z.array(monthName),
});
export type Publication = z.output<typeof publication>;

const sealed = z.union([
  z.object({ kind: z.enum(["table", "step", "input"]), jobId: z.string(), name: z.string() }),
  z.object({ kind: z.enum(["payments", "accounts"]) }),
]);
export type Sealed = z.output<typeof sealed>;

/** The hash of a folder's files, and that of what the job's record says of them. */
const hashes = z.object({ folder: z.string(), sha256, record: sha256 });
/** How format 2 names what is sealed. It is stored, so it must never be reworded. */
const FORMAT_2_NAME = /^the (?:(payments|accounts)|(table|step|input) (.+) of job (\S+))$/s;
const seal = z.union([hashes.extend({ of: sealed }), hashes.extend({ name: z.string().regex(FORMAT_2_NAME) })]);
export type Seal = z.output<typeof seal>;

export function sealedBy(own: Seal): Sealed {
  if ("of" in own) return own.of;
  const [, frozen, kind, name, jobId] = FORMAT_2_NAME.exec(own.name) ?? [];
  return sealed.parse({ kind: frozen ?? kind, jobId, name });
}

const frozenPayment = z.object({ summary: paymentSummary, accounts: storedRows, payments: storedRows });
export type FrozenPayment = z.output<typeof frozenPayment>;

const proposal = signed.extend({
  kind: z.literal("proposal"),
  jobs: z.array(z.string()).min(1),
  /** 0 for the period itself. */
  correction: z.int().min(0),
  payment: frozenPayment.optional(),
  paidElsewhere: z.boolean(),
  warnings: z.array(z.string()),
  seals: z.array(seal),
  /** By job: the hash of its summary, warnings and manifest. */
  facts: z.record(z.string(), sha256),
});
export type Proposal = z.output<typeof proposal>;

const approval = signed.extend({
  kind: z.literal("approval"),
  /** Of a correction: its job, as later periods must read it. */
  corrected: publication.optional(),
});
export type Approval = z.output<typeof approval>;

const rejection = signed.extend({ kind: z.literal("rejection") });

const reopening = signed.extend({
  kind: z.literal("reopening"),
  /** Where it undoes corrections: the periods that are then stale, from its own on. */
  stale: z.array(monthName).optional(),
});
export type Reopening = z.output<typeof reopening>;

/** Payment files were issued. */
const issue = signed.extend({
  kind: z.literal("issue"),
  correction: z.int().min(0),
  folder: z.string(),
  files: z.array(paymentFile),
});
export type Issue = z.output<typeof issue>;

const published = publication.extend({ kind: z.literal("publication") });
const entry = z.discriminatedUnion("kind", [published, proposal, approval, rejection, reopening, issue]);
export type Entry = z.output<typeof entry>;
export type ClosingStep = Exclude<Entry, { kind: "publication" }>;

export function entryOf(own: Publication): Entry {
  return { ...own, kind: "publication" };
}

/** Before format 3 a closing step had an `action`, and a publication none. */
const KIND_OF_ACTION = new Map<unknown, Entry["kind"]>([
  [undefined, "publication"],
  ["propose", "proposal"],
  ["approve", "approval"],
  ["reject", "rejection"],
  ["reopen", "reopening"],
  ["pay", "issue"],
]);

export const ENTRY = RecordType.withKind(entry, 3, ({ action }: Unchecked) => KIND_OF_ACTION.get(action));
