// A workbook stores dates, percentages and padded codes as floats. Only a cell's format says which it is.
import { KIND } from "../staging.ts";
import type { SheetCell } from "./sheet.ts";

export type NumberFormat = "date" | "time" | "percent" | { zeros: number } | "plain";

const DAY_MS = 86_400_000;
const FLOAT_DIGITS = 15;
const LAST_DAY = 2_958_465;
/** Excel counts a 29 February 1900, so only the days after it follow from one start. */
const FIRST_TRUE_DAY = 61;

export function builtInFormat(id: number): NumberFormat {
  const isAmong = (first: number, last: number): boolean => id >= first && id <= last;
  if (isAmong(9, 10)) return "percent";
  if (isAmong(18, 21) || isAmong(45, 47) || isAmong(32, 35)) return "time";
  return isAmong(14, 22) || isAmong(27, 36) || isAmong(50, 58) ? "date" : "plain";
}

export function customFormat(code: string): NumberFormat {
  const [signs = ""] = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|AM\/PM/gi, "").split(";");
  if (/[dy]/i.test(signs)) return "date";
  if (/[hs]/i.test(signs)) return "time";
  if (/m/i.test(signs)) return "date";
  if (signs.includes("%")) return "percent";
  return /^0{2,}$/.test(signs) ? { zeros: signs.length } : "plain";
}

/** The cell as its user sees it, but never rounded to the decimals shown. */
export function numberCell(stored: string, format: NumberFormat, isFrom1904: boolean): SheetCell {
  const value = Number(stored);
  if (!Number.isFinite(value)) return { kind: KIND.error, text: stored };
  if (format === "date" || (format === "time" && value >= FIRST_TRUE_DAY)) return dateCell(value, isFrom1904);
  if (format === "time") return { kind: KIND.text, text: isoTime(Math.round(value * DAY_MS)).slice(11) };

  const shown = String(Number((format === "percent" ? value * 100 : value).toPrecision(FLOAT_DIGITS)));
  if (shown.includes("e") || Math.abs(value) >= 10 ** FLOAT_DIGITS) return { kind: KIND.float, text: stored };
  if (format === "percent") return { kind: KIND.exactNumber, text: `${shown}%` };
  const isPadded = typeof format === "object" && /^\d+$/.test(shown);
  return { kind: KIND.exactNumber, text: isPadded ? shown.padStart(format.zeros, "0") : shown };
}

function dateCell(serial: number, isFrom1904: boolean): SheetCell {
  const days = isFrom1904 ? serial + 1462 : serial;
  if (days < 1 || days >= LAST_DAY + 1) return { kind: KIND.error, text: String(serial) };
  const start = Date.UTC(1899, 11, days < FIRST_TRUE_DAY ? 31 : 30);
  return { kind: KIND.text, text: isoTime(start + Math.round(days * DAY_MS)).replace(" 00:00:00", ""), isDate: true };
}

function isoTime(milliseconds: number): string {
  return new Date(milliseconds)
    .toISOString()
    .replace("T", " ")
    .replace(/(\.000)?Z$/, "");
}
