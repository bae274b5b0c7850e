// Payment files are written once and kept, so that asking again gives the same bytes under any later release.

import { join } from "node:path";
import {
  type Caller,
  conflict,
  type IssueRequest,
  type PaymentFile,
  type PaymentFormat,
  Refusal,
  unknownName,
} from "#contract";
import type { Lake } from "#lake";
import { type Approved, type FrozenPayment, layout, requireUnchanged } from "#lake";
import { findPeriod, type PeriodInBook, requireProposalNumber, takeStep, type Using } from "#periods";
import type { PeriodName } from "#results";
import { col, count, min, named, type SparkSession, sum } from "#spark-connect";
import { hashOfFile } from "#storage";
import { FORMATS, idOf, isSepa } from "./formats/index.ts";
import { NAME_LENGTH, sepaText } from "./sepa-text.ts";

const TYPE_LENGTH = 100;

export function findApproved({ history, period }: PeriodInBook, correction: number): Approved {
  const { approvals } = history.closingOf(period);
  const approved = approvals.find(({ proposal }) => proposal.correction === correction);
  return (
    approved ??
    conflict(
      correction === 0
        ? `${period} is not closed. Have it proposed and approved first.`
        : `${period} has no approved correction ${correction}.`,
    )
  );
}

/** Gives the files, one for each payer, and makes them where they do not exist yet. From then on the period stays closed. */
export async function issueFiles(
  services: Using<"definitions" | "lake" | "withEngineSession" | "copyToDelta">,
  name: PeriodName,
  { correction, format, proposal: expected }: IssueRequest,
  caller: Caller,
): Promise<PaymentFile[]> {
  let files: PaymentFile[] = [];
  await takeStep(services, name, caller, null, async (open, signed) => {
    const approved = findApproved(open, correction);
    requireProposalNumber(approved.proposal, expected);
    const { payment } = approved.proposal;
    if (!payment) return conflict("It was approved without payment details, so it has no payment file.");
    files = approved.issues.flatMap((issue) => issue.files).filter((file) => file.format === format);
    if (files.length > 0 || payment.payments.rows === 0) return undefined;
    await requireUnchanged(services.lake.files, approved.proposal, [payment.payments]);
    const folder = layout.closingFiles(open.book, open.type);
    files = await services.withEngineSession(({ spark }) =>
      writeFiles(services.lake, spark, open, approved, format, folder),
    );
    return { ...signed, kind: "issue", correction, folder, files };
  });
  return files;
}

async function writeFiles(
  lake: Lake,
  spark: SparkSession,
  { book, type, period }: PeriodInBook,
  { proposal, approval }: Approved,
  format: PaymentFormat,
  folder: string,
): Promise<PaymentFile[]> {
  const { payments: stored, summary } = proposal.payment as FrozenPayment;
  const payments = await lake.files.open(spark, stored);
  const payers = await payments
    .groupBy("payer")
    .agg(...named({ payments: count(), total: sum("amount"), fits_sepa: min(isSepa(summary.currency)) }))
    .orderBy("payer")
    .collect();
  const which = proposal.correction > 0 ? `${period} correction ${proposal.correction}` : period;
  const subject = `${type} ${which}`;
  const files: PaymentFile[] = [];
  for (const [index, row] of payers.entries()) {
    const [payer, total] = [String(row.payer), String(row.total)];
    const order = {
      ...summary,
      id: idOf(book, type, proposal.jobs, approval.number, payer),
      createdAt: approval.at,
      isSepa: row.fits_sepa === true,
      count: Number(row.payments),
      total,
      subject,
    };
    // A long name loses its end, which must not take the number that tells two payers' files apart.
    const name = `${fileNameOf(`${type.slice(0, TYPE_LENGTH)} ${which} ${index + 1} ${payer}`)}.${FORMATS[format].extension}`;
    const file = lake.files.at(folder, name);
    await file.write(FORMATS[format].write(order, payments.filter(col("payer").eq(payer)).orderBy("payee").batches()));
    files.push({ name, format, payer, payments: order.count, total, sha256: await hashOfFile(file) });
  }
  return files;
}

/** At most 140 ASCII characters, which leaves room for an ending within a disk's 255 bytes. */
export function fileNameOf(text: string): string {
  return sepaText(text, 2 * NAME_LENGTH)
    .replace(/[^A-Za-z\d-]+/g, "_")
    .replace(/_$/, "");
}

export async function readFile(
  services: Using<"definitions" | "lake">,
  name: PeriodName,
  fileName: string,
  caller: Caller,
): Promise<AsyncIterable<Uint8Array>> {
  const { history, period } = await findPeriod(services, name, caller);
  const issues = history.closingOf(period).approvals.flatMap((approved) => approved.issues);
  const all = issues.flatMap(({ folder, files }) => files.map((file) => ({ ...file, path: join(folder, file.name) })));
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
