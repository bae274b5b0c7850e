// ISO 20022 customer credit transfer initiation, in the two versions that banks take.
import { createHash } from "node:crypto";
import type { PaymentFormat } from "#contract";
import type { Row } from "#spark-connect";
import { NAME_LENGTH, sepaText } from "./sepa-text.ts";

/** One payer's payments. */
export interface Order {
  format: PaymentFormat;
  /** The same for the same approval and payer, in either format, so that a bank knows a repeat. */
  id: string;
  createdAt: string;
  executionDate: string;
  currency: string;
  isSepa: boolean;
  count: number;
  total: string;
  /** What the payee's bank statement will say, before its own key. */
  subject: string;
}

const REMITTANCE_LENGTH = 140;

export function idOf(...parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 32).toUpperCase();
}

/** Every text in the file is a code that was checked, or has been through `sepaText`, so none has a sign of XML's. */
const tag = (name: string, ...content: string[]): string => `<${name}>${content.join("")}</${name}>`;

/** `payments` are rows of the frozen table, and there is at least one. */
export async function* painOf(order: Order, payments: AsyncIterable<Row[]>): AsyncGenerator<Buffer> {
  let hasStarted = false;
  for await (const rows of payments) {
    const start: string[] = hasStarted || !rows[0] ? [] : headOf(order, rows[0]);
    hasStarted ||= start.length > 0;
    yield Buffer.from([...start, ...rows.map((row) => transactionOf(order, row))].map((line) => `${line}\n`).join(""));
  }
  yield Buffer.from("</PmtInf>\n</CstmrCdtTrfInitn>\n</Document>\n");
}

function headOf(order: Order, row: Row): string[] {
  const { format, id, createdAt, executionDate, isSepa, count, total } = order;
  const totals = tag("NbOfTxs", String(count)) + tag("CtrlSum", total);
  const [name, account, bank] = partyOf(order, row, "payer");
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<Document xmlns="urn:iso:std:iso:20022:tech:xsd:${format}">`,
    "<CstmrCdtTrfInitn>",
    tag("GrpHdr", tag("MsgId", id), tag("CreDtTm", createdAt.replace(/\.\d+/, "")), totals, tag("InitgPty", name)),
    "<PmtInf>",
    tag("PmtInfId", id) +
      tag("PmtMtd", "TRF") +
      totals +
      (isSepa ? tag("PmtTpInf", tag("SvcLvl", tag("Cd", "SEPA"))) : ""),
    tag("ReqdExctnDt", isOld(order) ? executionDate : tag("Dt", executionDate)),
    tag("Dbtr", name) +
      tag("DbtrAcct", account) +
      tag("DbtrAgt", bank ?? tag("FinInstnId", tag("Othr", tag("Id", "NOTPROVIDED")))),
    tag("ChrgBr", isSepa ? "SLEV" : "SHAR"),
  ];
}

function transactionOf(order: Order, row: Row): string {
  const [name, account, bank] = partyOf(order, row, "payee");
  return tag(
    "CdtTrfTxInf",
    tag("PmtId", tag("EndToEndId", idOf(order.id, row.payee))),
    tag("Amt", `<InstdAmt Ccy="${order.currency}">${row.amount}</InstdAmt>`),
    bank ? tag("CdtrAgt", bank) : "",
    tag("Cdtr", name),
    tag("CdtrAcct", account),
    tag("RmtInf", tag("Ustrd", sepaText(`${order.subject} ${row.payee}`, REMITTANCE_LENGTH))),
  );
}

function partyOf(order: Order, row: Row, role: "payer" | "payee"): [name: string, account: string, bank?: string] {
  const bic = row[`${role}_bic`];
  return [
    tag("Nm", sepaText(String(row[`${role}_name`]), NAME_LENGTH)),
    tag("Id", tag("IBAN", String(row[`${role}_iban`]))),
    bic ? tag("FinInstnId", tag(isOld(order) ? "BIC" : "BICFI", String(bic))) : undefined,
  ];
}

function isOld({ format }: Order): boolean {
  return format === "pain.001.001.03";
}
