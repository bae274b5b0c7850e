import type { DataFrame, Field, Row } from "#spark-connect";

export interface Download {
  name: string;
  /** The published columns, in order. */
  fields: Field[];
  rows: number;
  /** In CSV, put no ' before text that a spreadsheet would run. */
  raw: boolean;
}

export interface Format {
  /** Refuses a table that the format cannot hold whole. It runs before the first byte is sent. */
  check?(download: Download, rows: DataFrame): Promise<void>;
  encode(download: Download, batches: AsyncIterable<Row[]>): AsyncIterable<string | Uint8Array>;
}

/** A date or a local time as the client decodes it, in microseconds since 1970. */
export function microsecondsOf(text: string): bigint {
  const [seconds = "", fraction = ""] = text.replace(/Z$/, "").split(".");
  const milliseconds = Date.parse(seconds.includes(" ") ? `${seconds.replace(" ", "T")}Z` : seconds);
  return BigInt(milliseconds) * 1000n + BigInt(fraction.padEnd(6, "0").slice(0, 6));
}
