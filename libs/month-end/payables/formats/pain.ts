// ISO 20022 customer credit transfer initiation, in the two versions that banks take.
import type { Row } from "#spark-connect";
import { hasCents } from "#wording";
import { ID_LENGTH, NAME_LENGTH, sepaText } from "../sepa-text.ts";
import { type BankFormat, idOf, type Order } from "./order.ts";

type Version = "03" | "09";

/** One party of a payment, as XML. What is not known is empty. */
type Party = Record<"name" | "address" | "id" | "account" | "bank", string>;

const REMITTANCE_LENGTH = 140;

/** Every text in the file is a code that was checked, or has been through `sepaText`, so none has a sign of XML's. */
const tag = (name: string, ...content: string[]): string => `<${name}>${content.join("")}</${name}>`;
const ifAny = (name: string, content: string): string => content && tag(name, content);

export function painFormat(version: Version): BankFormat {
  return {
    extension: `pain.001.001.${version}.xml`,
    async *write(order, payments) {
      let hasStarted = false;
      for await (const rows of payments) {
        const start: string[] = hasStarted || !rows[0] ? [] : headOf(order, rows[0], version);
        hasStarted ||= start.length > 0;
        const lines = [...start, ...rows.map((row) => transactionOf(order, row, version))];
        yield Buffer.from(lines.map((line) => `${line}\n`).join(""));
      }
      yield Buffer.from("</PmtInf>\n</CstmrCdtTrfInitn>\n</Document>\n");
    },
  };
}

function headOf(order: Order, row: Row, version: Version): string[] {
  const { createdAt, executionDate, isSepa, count, total, currency } = order;
  const totals = tag("NbOfTxs", String(count)) + tag("CtrlSum", amountIn(currency, total));
  const { name, address, id, account, bank } = partyOf(row, "payer", version);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.${version}">`,
    "<CstmrCdtTrfInitn>",
    tag(
      "GrpHdr",
      tag("MsgId", order.id),
      tag("CreDtTm", createdAt.replace(/\.\d+/, "")),
      totals,
      tag("InitgPty", name, id),
    ),
    "<PmtInf>",
    tag("PmtInfId", order.id) +
      tag("PmtMtd", "TRF") +
      totals +
      (isSepa ? tag("PmtTpInf", tag("SvcLvl", tag("Cd", "SEPA"))) : ""),
    tag("ReqdExctnDt", version === "03" ? executionDate : tag("Dt", executionDate)),
    tag("Dbtr", name, address, id) +
      tag("DbtrAcct", account) +
      tag("DbtrAgt", bank || tag("FinInstnId", tag("Othr", tag("Id", "NOTPROVIDED")))),
    tag("ChrgBr", isSepa ? "SLEV" : "SHAR"),
  ];
}

function transactionOf({ id, currency, subject }: Order, row: Row, version: Version): string {
  const { name, address, account, bank } = partyOf(row, "payee", version);
  return tag(
    "CdtTrfTxInf",
    tag("PmtId", tag("EndToEndId", String(row.id ?? idOf(id, row.payee)))),
    tag("Amt", `<InstdAmt Ccy="${currency}">${amountIn(currency, String(row.amount))}</InstdAmt>`),
    ifAny("CdtrAgt", bank),
    tag("Cdtr", name, address),
    tag("CdtrAcct", account),
    tag("RmtInf", tag("Ustrd", sepaText(`${subject} ${row.payee}`, REMITTANCE_LENGTH))),
  );
}

function partyOf(row: Row, role: "payer" | "payee", version: Version): Party {
  const text = (detail: string, length: number): string => {
    const value = row[`${role}_${detail}`];
    return value ? sepaText(String(value), length) : "";
  };
  const [town, country] = [ifAny("TwnNm", text("town", 35)), ifAny("Ctry", text("country", 2))];
  const street = ifAny("StrtNm", text("street", 70)) + ifAny("PstCd", text("postcode", 16));
  return {
    name: tag("Nm", text("name", NAME_LENGTH)),
    // Banks refuse an address that lacks either.
    address: town && country && tag("PstlAdr", street, town, country),
    id: ifAny("Id", ifAny("OrgId", ifAny("Othr", ifAny("Id", text("id", ID_LENGTH))))),
    account: tag("Id", tag("IBAN", String(row[`${role}_iban`]))),
    bank: ifAny("FinInstnId", ifAny(version === "03" ? "BIC" : "BICFI", text("bic", 11))),
  };
}

/** An amount may not have more decimals than its currency. */
function amountIn(currency: string, amount: string): string {
  return hasCents(currency) ? amount : amount.replace(/\.0+$/, "");
}
