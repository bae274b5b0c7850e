// Columns that do not store what they mean: text and UUIDs as bytes, and decimals as 32-bit floats.
import { abs, type Column, callFunction, col, concat, lit, lower, regexpReplace, when } from "#spark-connect";
import type { SourceColumn } from "../layout.ts";
import { singlesDifferBelow, widened } from "../values/floats.ts";

/** Impala, Hive and others do not mark text as such. Bytes that are not UTF-8 make a bad row, shown in hexadecimal. */
export function bytesColumn(name: string): SourceColumn {
  // Sail's cast gives null for such bytes, and Spark's patterns see U+FFFD in their place.
  const text = col(name).tryCast("string");
  const isNotText = col(name)
    .isNotNull()
    .and(text.isNull().or(text.rlike("[\ufffd\\x00]")));
  const value = when(isNotText, concat(lit("0x"), hexOf(name))).otherwise(text);
  return { name, type: "string", value, forms: [unreadWhere(isNotText)] };
}

export function uuidColumn(name: string): SourceColumn {
  return { name, type: "string", value: regexpReplace(hexOf(name), "^(.{8})(.{4})(.{4})(.{4})", "$1-$2-$3-$4-") };
}

export function float32Column(name: string): SourceColumn {
  const hasLostUnits = abs(col(name).cast("double")).gte(singlesDifferBelow(0));
  return { name, type: "double", value: widened(col(name)), forms: [unreadWhere(hasLostUnits)] };
}

function hexOf(name: string): Column {
  return lower(callFunction("hex", col(name)));
}

function unreadWhere(condition: Column): NonNullable<SourceColumn["forms"]>[number] {
  return { when: condition, type: "string", value: lit(null).cast("string") };
}
