// camt.053 and camt.054: an account's bookings. One booking may be a batch, with or without its transactions.
import type { MessageReader, Said } from "./entry.ts";
import { Reason } from "./reasons.ts";
import { dayOf, type Money, moneyOf, NO_MONEY, referenceOf } from "./values.ts";

/** A booking, a batch in it, or a transaction in that. */
interface Movement {
  paymentId?: string;
  messageId?: string;
  direction?: string;
  /** What moved on the account. */
  booked?: Money;
  /** What the payer ordered, before any charge or exchange. */
  instructed?: Money;
  isReturn?: boolean;
  reason: Reason;
}

interface Booking extends Movement {
  status?: string;
  date?: string;
  /** The last is held back: only when the booking ends is it known whether its amount is that one's. */
  lastPart?: Movement;
  parts: number;
}

const BOOKING = /^(?:Stmt|Ntfctn)\/Ntry(?:\/|$)/;
const [DETAILS, BATCH, TRANSACTION] = ["NtryDtls", "NtryDtls/Btch", "NtryDtls/TxDtls"];
const newMovement = (): Movement => ({ reason: new Reason() });
const newBooking = (): Booking => ({ ...newMovement(), parts: 0 });

export function statementReader(emit: (said: Said) => void): MessageReader {
  let [booking, batch, transaction] = [newBooking(), newMovement(), newMovement()];
  let hasTransactions = false;

  function addPart(part: Movement): void {
    if (booking.lastPart) emit(saidOf(booking, booking.lastPart));
    booking.lastPart = part;
    booking.parts++;
  }

  function closeTransaction(): void {
    addPart({ ...transaction, messageId: transaction.messageId ?? batch.messageId });
    transaction = newMovement();
    hasTransactions = true;
  }

  function closeDetails(): void {
    if (!hasTransactions) addPart(batch);
    batch = newMovement();
    hasTransactions = false;
  }

  function closeBooking(): void {
    const { lastPart = newMovement(), parts, booked, instructed } = booking;
    const whole = parts <= 1 && { booked: lastPart.booked ?? booked, instructed: lastPart.instructed ?? instructed };
    emit(saidOf(booking, { ...lastPart, ...whole }));
    booking = newBooking();
  }

  return {
    value(whole, text, currency) {
      const path = withinBooking(whole);
      if (path === undefined) return;
      if (path.startsWith(TRANSACTION)) fill(transaction, path.slice(TRANSACTION.length + 1), text, currency);
      else if (path.startsWith(BATCH)) fill(batch, path.slice(BATCH.length + 1), text, currency);
      else if (path === "Sts" || path === "Sts/Cd") booking.status = text;
      else if (/^(BookgDt|ValDt)\/Dt(Tm)?$/.test(path)) booking.date ??= dayOf(text);
      else fill(booking, path, text, currency);
    },
    close(whole) {
      const path = withinBooking(whole);
      if (path === TRANSACTION) closeTransaction();
      else if (path === DETAILS) closeDetails();
      else if (path === "") closeBooking();
    },
  };
}

function withinBooking(path: string): string | undefined {
  const [start] = BOOKING.exec(path) ?? [];
  return start && path.slice(start.length);
}

function fill(movement: Movement, path: string, text: string, currency?: string): void {
  if (path === "Refs/EndToEndId") movement.paymentId = referenceOf(text);
  // The block's id comes later and so wins, since some banks put a message id of their own before it.
  else if (/^(Refs\/)?(MsgId|PmtInfId)$/.test(path)) movement.messageId = referenceOf(text) ?? movement.messageId;
  else if (path === "CdtDbtInd") movement.direction = text;
  else if (["Amt", "TtlAmt", "AmtDtls/TxAmt/Amt"].includes(path)) movement.booked ??= moneyOf(text, currency);
  else if (path === "AmtDtls/InstdAmt/Amt") movement.instructed = moneyOf(text, currency);
  else if (path === "RvslInd") movement.isReturn ||= text === "true" || text === "1";
  else if (path === "BkTxCd/Domn/Fmly/SubFmlyCd") movement.isReturn ||= text === "RRTN";
  else if (path.startsWith("RtrInf")) {
    movement.isReturn = true;
    movement.reason.add(path.slice("RtrInf/".length), text);
  }
}

function saidOf(booking: Booking, part: Movement): Said {
  const { paymentId = null, messageId = null, booked, instructed } = part;
  const money = (part.direction ?? booking.direction) === "DBIT" ? (instructed ?? booked) : (booked ?? instructed);
  // Without an amount, a part that names only its file could be any one of the file's payments.
  const isIdentified = paymentId !== null || (messageId !== null && money !== undefined);
  return {
    meaning: isIdentified ? meaningOf(booking, part) : "noted",
    level: paymentId === null && messageId !== null ? "file" : "payment",
    paymentId,
    messageId,
    ...(money ?? NO_MONEY),
    date: booking.date ?? null,
    reason: part.reason.inWords(),
    isDuplicate: false,
  };
}

/** A plain credit, and a debit that returns one, are how the payee's own statement shows the payment. */
function meaningOf(booking: Booking, part: Movement): Said["meaning"] {
  const direction = part.direction ?? booking.direction;
  const isReturn = booking.isReturn || part.isReturn;
  if (booking.status !== "BOOK") return "noted";
  if (direction === "DBIT" && !isReturn) return "confirmed";
  return direction === "CRDT" && isReturn ? "returned" : "noted";
}
