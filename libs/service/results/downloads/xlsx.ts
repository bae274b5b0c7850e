import { counted, Refusal } from "#contract";
import { callFunction, col, length, max } from "#spark-connect";
import type { Format } from "./format.ts";
import { writeWorkbook } from "./workbook.ts";

const MAX_ROWS = 1_048_575;
const MAX_CHARACTERS = 32_767;

export const format: Format = {
  async check({ name, fields, rows: rowCount }, rows) {
    const refuse = (problem: string): never => {
      throw new Refusal("too_large", `${name} has ${problem}. Download it as CSV or Parquet.`);
    };
    if (rowCount > MAX_ROWS) refuse(`${counted(rowCount, "row")}, and a sheet holds ${MAX_ROWS.toLocaleString("en")}`);
    const lengths = fields.filter(({ type }) => type === "string").map((field) => length(col(field.name)));
    const longest = await rows.agg(max(callFunction("greatest", 0, 0, ...lengths)).alias("characters")).first();
    if (Number(longest?.characters) > MAX_CHARACTERS) refuse("a text that is too long for a cell");
  },

  encode: ({ name, fields }, batches) => writeWorkbook([{ name, fields, batches }]),
};
