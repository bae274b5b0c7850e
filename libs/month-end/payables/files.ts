// Payment files are written once and kept, so that asking again gives the same bytes under any later release.

import { join } from "node:path";
import {
  type Caller,
  conflict,
  type IssueRequest,
  type PaymentFile,
  type PaymentFiles,
  type PaymentFormat,
  Refusal,
  type RunFiles,
  type RunIssueRequest,
  unknownName,
} from "#contract";
import {
  type FrozenPayment,
  filesOf,
  layout,
  nameOfProposal,
  outcomesOf,
  type Payout,
  requireUnchanged,
  voidedMessages,
} from "#lake";
import {
  findPeriod,
  findType,
  recordStep,
  requireProposalNumber,
  type TypeInBook,
  type TypeName,
  takeStep,
  type Using,
} from "#periods";
import type { PeriodName } from "#results";
import { col, count, type DataFrame, min, named, type Row, sum } from "#spark-connect";
import { hashOfFile } from "#storage";
import { DETAILS, withoutUnusedDetails } from "./accounts.ts";
import { contextOf, type RecordContext } from "./context.ts";
import { FORMATS, isSepa } from "./formats/index.ts";
import { requireNoneHeld } from "./holds.ts";
import { findApproved, findRun, type PayoutName } from "./payouts.ts";
import { frozenPaymentsOf } from "./record/ids.ts";
import { NAME_LENGTH, sepaText } from "./sepa-text.ts";
import { warningsOf } from "./warnings.ts";

const TYPE_LENGTH = 100;
const WRITTEN_AT_ONCE = 200;
const SENT_BACK = "The bank has rejected or returned some of these payments. Sending them again could pay them twice.";

type Services = Using<"definitions" | "lake" | "timeZone" | "withEngineSession" | "copyToDelta">;

/** Gives the files, and makes them where they do not exist yet. From then on the period stays closed. */
export async function issueFiles(
  services: Services,
  name: PeriodName,
  { correction, ...request }: IssueRequest,
  caller: Caller,
): Promise<PaymentFiles> {
  let answer: PaymentFiles = { items: [] };
  await takeStep(services, name, caller, null, async (found, signed) => {
    const { folder, ...issued } = await issue(services, found, findApproved(found, correction), request);
    answer = issued;
    return folder ? { ...signed, kind: "issue", correction, folder, files: issued.items } : undefined;
  });
  return answer;
}

export async function issueRunFiles(
  services: Services,
  name: TypeName,
  { run: wanted, ...request }: RunIssueRequest,
  caller: Caller,
): Promise<RunFiles> {
  let answer: RunFiles = { run: 0, items: [] };
  await recordStep(services, name, caller, null, async (found, signed) => {
    // The files of the run before must not be taken for those of one that waits.
    if (wanted === undefined && found.history.runs.proposal)
      conflict(`Run ${found.history.runs.proposal.run} is not approved yet. Have it approved, or name an earlier run.`);
    const approved = findRun(found, wanted);
    const { run } = approved.proposal;
    const { folder, ...issued } = await issue(services, found, approved, request);
    answer = { run, ...issued };
    return folder ? { ...signed, kind: "run-issue", run, folder, files: issued.items } : undefined;
  });
  return answer;
}

/** `folder` is given where the files are new. A voided file is not handed out again. */
async function issue(
  { lake, timeZone, withEngineSession }: Services,
  found: TypeInBook,
  payout: Payout,
  { format, proposal: expected }: Omit<IssueRequest, "correction">,
): Promise<PaymentFiles & { folder?: string }> {
  const { book, type, history } = found;
  const { proposal, issues } = payout;
  requireProposalNumber(history, proposal, expected);
  const { payment } = proposal;
  if (!payment)
    return conflict("It was approved without payment details, so it has no payment file. A payment run can pay it.");
  if (payment.payments.rows === 0) return { items: [] };
  const unlessNone = (items: PaymentFile[]): PaymentFile[] =>
    items.length > 0
      ? items
      : conflict("Its payments were voided, and must not be sent. A payment run pays them again.");
  const earlier = filesOf(history, payout).filter((file) => file.format === format);
  const wasSentBack =
    issues.length > 0 && outcomesOf(history, [payout]).some(({ cause, posted }) => cause !== "void" && posted);
  if (earlier.length > 0)
    return {
      items: unlessNone(earlier.filter(({ voided }) => !voided)),
      ...(wasSentBack && { warnings: [SENT_BACK] }),
    };
  if (wasSentBack) conflict(`${SENT_BACK} A payment run pays what is owed, in any format.`);

  await requireUnchanged(lake.files, proposal, [payment.payments]);
  const folder = layout.closingFiles(book, type);
  const items = await withEngineSession(async (session) => {
    const context = contextOf(found, lake, session);
    await requireNoneHeld(context, payout);
    return writeFiles(context, payout, format, folder);
  });
  return {
    items: unlessNone(items),
    folder,
    warnings: issues.length === 0 ? warningsOf(history, proposal, timeZone) : [],
  };
}

/** One for each message id: a payer's SEPA payments have one, and its others another. */
async function writeFiles(
  context: RecordContext,
  payout: Payout,
  format: PaymentFormat,
  folder: string,
): Promise<PaymentFile[]> {
  const { type, history, files: lakeFiles } = context;
  const { summary, idPrefix } = payout.proposal.payment as FrozenPayment;
  const payments = await frozenPaymentsOf(context, payout);
  const fitsSepa = idPrefix ? col("is_sepa") : isSepa(summary.currency);
  const messages = await payments
    .groupBy("payer", "message_id")
    .agg(...named({ payments: count(), total: sum("amount"), fits_sepa: min(fitsSepa) }))
    .orderBy("payer", col("fits_sepa").desc())
    .collect();
  const which = nameOfProposal(payout.proposal);
  const voided = voidedMessages(history);
  const files: PaymentFile[] = [];
  for (const [index, row] of messages.entries()) {
    const [payer, messageId, total] = [String(row.payer), String(row.message_id), String(row.total)];
    if (voided.includes(messageId)) continue;
    const order = {
      ...summary,
      id: messageId,
      createdAt: payout.approval.at,
      isSepa: row.fits_sepa === true,
      count: Number(row.payments),
      total,
      subject: `${type} ${which}`,
    };
    // A long name loses its end, which must not take the number that tells two payers' files apart.
    const name = `${fileNameOf(`${type.slice(0, TYPE_LENGTH)} ${which} ${index + 1} ${payer}`)}.${FORMATS[format].extension}`;
    const file = lakeFiles.at(folder, name);
    const own = payments.filter(col("payer").eq(payer).and(col("message_id").eq(messageId)));
    await file.write(FORMATS[format].write(order, rowsToWrite(own)));
    files.push({ name, format, payer, messageId, payments: order.count, total, sha256: await hashOfFile(file) });
  }
  return files;
}

/** Node's memory follows the width and the length of a batch. So only the first row has the payer's details. */
async function* rowsToWrite(payments: DataFrame): AsyncGenerator<Row[]> {
  let payer = await payments.first();
  const narrow = await withoutUnusedDetails(
    payments.drop("message_id", "is_sepa", ...DETAILS.map((name) => `payer_${name}`)),
  );
  for await (const rows of narrow.orderBy("payee").batches()) {
    if (payer) rows[0] = { ...payer, ...rows[0] };
    payer = undefined;
    for (let start = 0; start < rows.length; start += WRITTEN_AT_ONCE) yield rows.slice(start, start + WRITTEN_AT_ONCE);
  }
}

/** At most 140 ASCII characters, which leaves room for an ending within a disk's 255 bytes. */
export function fileNameOf(text: string): string {
  return sepaText(text, 2 * NAME_LENGTH)
    .replace(/[^A-Za-z\d-]+/g, "_")
    .replace(/_$/, "");
}

/** Of a period, or of a run. */
export async function readFile(
  services: Using<"definitions" | "lake">,
  name: PayoutName,
  fileName: string,
  caller: Caller,
): Promise<AsyncIterable<Uint8Array>> {
  const payouts: Payout[] =
    "run" in name
      ? [findRun(await findType(services, name, caller), name.run)]
      : (await findPeriod(services, name, caller)).history.closingOf(name.period).approvals;
  const all = payouts.flatMap(({ issues }) =>
    issues.flatMap(({ folder, files }) => files.map((file) => ({ ...file, path: join(folder, file.name) }))),
  );
  const found = all.find((file) => file.name === fileName);
  if (!found)
    throw new Refusal(
      "not_found",
      unknownName(
        "payment file",
        fileName,
        all.map((file) => file.name),
      ),
    );
  const file = services.lake.files.at(found.path);
  if (!(await file.facts()) || (await hashOfFile(file)) !== found.sha256)
    conflict(`${found.path} is not the file that was issued. Restore it from a backup.`);
  return file.stream();
}
