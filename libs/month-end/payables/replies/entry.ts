/** One thing that a bank said, about one payment or about a whole file of them. */
export interface ReplyEntry {
  /** What is only `noted` changes no payment. */
  meaning: "rejected" | "confirmed" | "returned" | "noted";
  /** What is said of a block or a file holds for those of its payments that the same `source` does not name. */
  level: "payment" | "block" | "file";
  /** The payment's `EndToEndId`. */
  paymentId: string | null;
  /** The id of the payment file, or of its block. Cuadre gives both the same. */
  messageId: string | null;
  /** With at least two decimals. For a block or a file, its total. */
  amount: string | null;
  currency: string | null;
  /** The day of the booking, or of the report. */
  date: string | null;
  reason: string | null;
  /** The bank refused it as a repeat, and so may have paid the first. */
  isDuplicate: boolean;
  /** The file's name, as in `replies.zip/march.xml`. */
  source: string;
}

export type Said = Omit<ReplyEntry, "source">;

/** Turns one message's elements into entries. Paths start below the message's own element. */
export interface MessageReader {
  /** An element that holds only text. `currency` is its attribute `Ccy`. */
  value(path: string, text: string, currency?: string): void;
  /** An element that holds others has ended. The empty path is the message. */
  close(path: string): void;
}
