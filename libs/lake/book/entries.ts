// What a book's log holds for one job type. Publications and closing steps share its numbers, so of a publication and
// an approval that race, exactly one takes the number and the other sees it.
import { z } from "zod";
import { adjustmentsSummary, monthName, paymentFile, paymentSummary, signature } from "#contract";
import { RecordType, type Unchecked } from "../files/records.ts";
import { parts, storedRows, storedTable } from "../files/stored-rows.ts";
import { hold, outcome, paidElsewhere, posted, sealedRows, sha256, step } from "./payment-entries.ts";

const numbered = { number: z.int().min(1), period: monthName };
const signed = signature.extend(numbered);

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

const frozenPayment = z.object({
  summary: paymentSummary,
  accounts: storedRows,
  payments: storedRows,
  /** What its ids start with, so that a bank's reply leads to it. The first release froze no ids. */
  idPrefix: z.string().optional(),
  /** About its accounts. Its approval and its first files repeat them. */
  warnings: z.array(z.string()).optional(),
});
export type FrozenPayment = z.output<typeof frozenPayment>;

const frozenAdjustments = z.object({ summary: adjustmentsSummary, rows: sealedRows });
export type FrozenAdjustments = z.output<typeof frozenAdjustments>;

const proposal = signed.extend({
  kind: z.literal("proposal"),
  jobs: z.array(z.string()).min(1),
  /** 0 for the period itself. */
  correction: z.int().min(0),
  payment: frozenPayment.optional(),
  adjustments: frozenAdjustments.optional(),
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
  /** The name that the payees' table had. */
  payeesTable: z.string().optional(),
  /** Without it, as in the first release, its postings are derived whenever they are needed. */
  posted: posted.optional(),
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
const issued = { folder: z.string(), files: z.array(paymentFile) };
const issue = signed.extend({ kind: z.literal("issue"), correction: z.int().min(0), ...issued });
export type Issue = z.output<typeof issue>;

/** A payment run pays what is owed, outside any period. Runs are numbered as they are approved. */
const ofRun = step.extend({ run: z.int().min(1) });
const runProposal = ofRun.extend({
  kind: z.literal("run-proposal"),
  payment: frozenPayment,
  ...proposal.pick({ adjustments: true, warnings: true, seals: true }).shape,
});
export type RunProposal = z.output<typeof runProposal>;
const runApproval = ofRun.extend({ kind: z.literal("run-approval"), posted });
export type RunApproval = z.output<typeof runApproval>;
const runRejection = ofRun.extend({ kind: z.literal("run-rejection") });
const runIssue = ofRun.extend({ kind: z.literal("run-issue"), ...issued });
export type RunIssue = z.output<typeof runIssue>;

const published = publication.extend({ kind: z.literal("publication") });
const ofPeriods = [published, proposal, approval, rejection, reopening, issue, paidElsewhere] as const;
const ofPayments = [runProposal, runApproval, runRejection, runIssue, hold, outcome] as const;
const entry = z.discriminatedUnion("kind", [...ofPeriods, ...ofPayments]);
export type PeriodEntry = z.output<(typeof ofPeriods)[number]>;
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
