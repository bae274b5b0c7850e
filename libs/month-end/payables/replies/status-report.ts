// pain.002: what the bank makes of a payment file, of its block, and of single payments.
import type { MessageReader, Said } from "./entry.ts";
import { Reason } from "./reasons.ts";
import { dayOf, type Money, moneyOf, NO_MONEY, referenceOf } from "./values.ts";

interface Status {
  id?: string;
  code?: string;
  money?: Money;
  reason: Reason;
}

const MEANINGS = new Map<string | undefined, Said["meaning"]>([
  ["RJCT", "rejected"],
  ["ACSC", "confirmed"],
  ["ACCC", "confirmed"],
]);

const [GROUP, BLOCK] = ["OrgnlGrpInfAndSts", "OrgnlPmtInfAndSts"];
const TRANSACTION = `${BLOCK}/TxInfAndSts`;
const newStatus = (): Status => ({ reason: new Reason() });

export function statusReportReader(emit: (said: Said) => void): MessageReader {
  let date: string | null = null;
  let [group, block, transaction] = [newStatus(), newStatus(), newStatus()];
  let hasBlockStatus = false;

  function saidOf(level: Said["level"], { id, code, money, reason }: Status): Said {
    const meaning = MEANINGS.get(code) ?? "noted";
    return {
      meaning,
      level,
      paymentId: level === "payment" ? (id ?? null) : null,
      messageId: group.id ?? block.id ?? null,
      ...(money ?? NO_MONEY),
      date,
      reason: reason.inWords(meaning === "noted" ? code : undefined),
      isDuplicate: meaning === "rejected" && reason.isDuplicate,
    };
  }

  function closeTransaction(): void {
    const { code, reason } = transaction;
    // A payment that is named without a status has that of its block or group.
    const outer = block.code ? block : group;
    const inherited = code ? {} : { code: outer.code, reason: reason.inWords() ? reason : outer.reason };
    emit(saidOf("payment", { ...transaction, ...inherited }));
    transaction = newStatus();
  }

  function closeBlock(): void {
    if (block.code) emit(saidOf("block", block));
    hasBlockStatus ||= block.code !== undefined;
    block = newStatus();
  }

  function closeGroup(): void {
    // A file of Cuadre's has one block, so the block's status leaves nothing for the group's to decide.
    const overruled = hasBlockStatus && ({ meaning: "noted", isDuplicate: false } as const);
    if (group.code) emit({ ...saidOf("file", group), ...overruled });
  }

  return {
    value(path, text, currency) {
      if (path === "GrpHdr/CreDtTm") date = dayOf(text);
      else if (path.startsWith(TRANSACTION)) fill(transaction, path.slice(TRANSACTION.length + 1), text, currency);
      else if (path.startsWith(BLOCK)) fill(block, path.slice(BLOCK.length + 1), text);
      else if (path.startsWith(GROUP)) fill(group, path.slice(GROUP.length + 1), text);
    },
    close(path) {
      if (path === TRANSACTION) closeTransaction();
      else if (path === BLOCK) closeBlock();
      else if (path === "") closeGroup();
    },
  };
}

function fill(status: Status, path: string, text: string, currency?: string): void {
  if (["OrgnlMsgId", "OrgnlPmtInfId", "OrgnlEndToEndId"].includes(path)) status.id = referenceOf(text);
  else if (["GrpSts", "PmtInfSts", "TxSts"].includes(path)) status.code = text;
  else if (["OrgnlCtrlSum", "OrgnlTxRef/Amt/InstdAmt"].includes(path)) status.money = statedMoney(text, currency);
  else if (path.startsWith("StsRsnInf/")) status.reason.add(path.slice("StsRsnInf/".length), text);
}

/** A bank that could not read a file gives its sum as 0. */
function statedMoney(text: string, currency?: string): Money | undefined {
  const money = moneyOf(text, currency);
  return money.amount === "0.00" ? undefined : money;
}
