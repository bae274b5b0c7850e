// Replies as a bank would write them. replies.test.ts holds them to the schemas.
import { buffer } from "node:stream/consumers";
import { ZipFile } from "yazl";

const tag = (name, ...content) => `<${name}>${content.filter(Boolean).join("")}</${name}>`;
const money = (name, amount, currency = "EUR") => `<${name} Ccy="${currency}">${amount}</${name}>`;
const reasonOf = (name, code) => code && tag(name, tag("Rsn", tag("Cd", code)));
const header = (date) => tag("GrpHdr", tag("MsgId", "REPLY"), tag("CreDtTm", `${date}T08:00:00`));
const document = (format, message) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<Document xmlns="urn:iso:std:iso:20022:tech:xsd:${format}">${message}</Document>\n`;

/** pain.002. `status` is the whole file's, and each of `payments` has `id`, `status`, and may have `reason` and `amount`. */
export function statusReport({ messageId, status, reason, blockStatus, payments = [], date = "2026-04-06" }) {
  const transactions = payments.map(({ id, status, reason, amount, currency }) =>
    tag(
      "TxInfAndSts",
      tag("OrgnlEndToEndId", id),
      status && tag("TxSts", status),
      reasonOf("StsRsnInf", reason),
      amount && tag("OrgnlTxRef", tag("Amt", money("InstdAmt", amount, currency))),
    ),
  );
  const group = tag(
    "OrgnlGrpInfAndSts",
    tag("OrgnlMsgId", messageId),
    tag("OrgnlMsgNmId", "pain.001.001.09"),
    status && tag("GrpSts", status),
    reasonOf("StsRsnInf", reason),
  );
  const block =
    (blockStatus || payments.length > 0) &&
    tag(
      "OrgnlPmtInfAndSts",
      tag("OrgnlPmtInfId", messageId),
      blockStatus && tag("PmtInfSts", blockStatus),
      transactions.join("\n"),
    );
  return document("pain.002.001.10", tag("CstmrPmtStsRpt", header(date), group, block));
}

/**
 * camt.053 or camt.054. A booking has an `amount`, and a payment's `id`, a file's `messageId`, or `payments`. It is a
 * debit unless it is `returned` (a reason code), a `reversal`, or has a `direction`.
 */
export function statement(bookings, { format = "camt.053.001.08", date = "2026-04-07" } = {}) {
  const start = [
    tag("Id", "1"),
    tag("CreDtTm", `${date}T08:00:00`),
    tag("Acct", tag("Id", tag("IBAN", "ES9121000418450200051332"))),
  ];
  const entries = bookings.map((booking) => entryOf({ date, ...booking }, format.endsWith(".02"))).join("\n");
  if (format.startsWith("camt.054"))
    return document(format, tag("BkToCstmrDbtCdtNtfctn", header(date), tag("Ntfctn", ...start, entries)));
  const balance = tag(
    "Bal",
    tag("Tp", tag("CdOrPrtry", tag("Cd", "CLBD"))),
    money("Amt", "0"),
    tag("CdtDbtInd", "CRDT"),
    tag("Dt", tag("Dt", date)),
  );
  return document(format, tag("BkToCstmrStmt", header(date), tag("Stmt", ...start, balance, entries)));
}

function entryOf(booking, isOld) {
  const { id, messageId, amount, currency, date, returned, reversal, status = "BOOK" } = booking;
  const { direction = returned || reversal ? "CRDT" : "DBIT", payments = id ? [{ id, returned }] : [] } = booking;
  const transactions = payments.map((payment) =>
    tag(
      "TxDtls",
      tag("Refs", tag("EndToEndId", payment.id)),
      payment.amount && tag("AmtDtls", tag("TxAmt", money("Amt", payment.amount, currency))),
      reasonOf("RtrInf", payment.returned),
    ),
  );
  return tag(
    "Ntry",
    money("Amt", amount, currency),
    tag("CdtDbtInd", direction),
    reversal && tag("RvslInd", "true"),
    tag("Sts", isOld ? status : tag("Cd", status)),
    tag("BookgDt", tag("Dt", date)),
    tag("BkTxCd"),
    tag("NtryDtls", messageId && tag("Btch", tag("PmtInfId", messageId)), transactions.join("\n")),
  );
}

export function zipOf(files, options = {}) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name, options);
  zip.end();
  return buffer(zip.outputStream);
}
