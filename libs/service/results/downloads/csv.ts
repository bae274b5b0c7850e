import { stringify } from "csv-stringify/sync";
import type { Row } from "#spark-connect";
import type { Format } from "./format.ts";

/** Spreadsheets run a cell that starts with one of these as a formula. */
const FORMULA_START = /^[=+\-@\t\r]/;

export const format: Format = {
  async *encode({ fields, raw }, batches) {
    const cellsOf = (row: Row): string[] =>
      fields.map(({ name, type }) => {
        const text = String(row[name] ?? "");
        return type === "string" && !raw && FORMULA_START.test(text) ? `'${text}` : text;
      });
    yield stringify([fields.map(({ name }) => name)]);
    for await (const rows of batches) yield stringify(rows.map(cellsOf), { quoted_match: /\r/ });
  },
};
