// Columns that do not store what they mean: text and UUIDs as bytes, and decimals as 32-bit floats.
import { abs, type Column, callFunction, col, concat, lit, lower, regexpReplace, when } from "#spark-connect";
import type { SourceColumn } from "../layout.ts";

/** Below this, no two amounts in cents share a 32-bit float. */
const CENTS_STAY_APART = 2 ** 17;
/** Nor, below this, do two whole numbers. */
const UNITS_STAY_APART = 2 ** 24;
/** Any decimal of so many digits comes back from 32 bits as it was. */
const SIX_DIGITS = "^-?[0.]*[0-9](\\.?[0-9]){0,5}([Ee]-[0-9]+)?$";
const WHOLE_CENTS = "^-?[0-9]+(\\.[0-9]{1,2})?$";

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

/**
 * A 32-bit 10.1 is 10.100000381…, and is read as the shortest decimal that gives it. Where several amounts could have
 * given it, it keeps its noise, and so makes a bad row.
 */
export function float32Column(name: string): SourceColumn {
  const [stored, shortest] = [col(name).cast("double"), col(name).cast("string")];
  const isCertain = abs(stored)
    .lt(CENTS_STAY_APART)
    .and(shortest.rlike(`${WHOLE_CENTS}|${SIX_DIGITS}`));
  const value = when(isCertain, shortest.tryCast("double")).otherwise(stored);
  return { name, type: "double", value, forms: [unreadWhere(abs(stored).gte(UNITS_STAY_APART))] };
}

function hexOf(name: string): Column {
  return lower(callFunction("hex", col(name)));
}

function unreadWhere(condition: Column): NonNullable<SourceColumn["forms"]>[number] {
  return { when: condition, type: "string", value: lit(null).cast("string") };
}
