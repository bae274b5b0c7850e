import { FileFault } from "#inputs";

export interface Money {
  amount: string;
  currency: string | null;
}

export const NO_MONEY = { amount: null, currency: null };

/** Banks write `5.0400`, `27.0` and `200000`. */
export function moneyOf(text: string, currency?: string): Money {
  const [, whole, fraction = ""] = /^\+?(?=\.?\d)(\d{0,18})(?:\.(\d{0,18}))?$/.exec(text) ?? [];
  if (whole === undefined) throw new FileFault(`${quoted(text)} is not an amount. Get it from the bank again.`);
  return {
    amount: `${BigInt(whole)}.${fraction.replace(/0+$/, "").padEnd(2, "0")}`,
    currency: currency?.trim().toUpperCase() ?? null,
  };
}

/** The day as the bank wrote it, in its own zone. */
export function dayOf(text: string): string {
  const day = text.slice(0, 10);
  if (/^\d{4}-\d\d-\d\d$/.test(day) && new Date(day).toJSON()?.startsWith(day)) return day;
  throw new FileFault(`${quoted(text)} is not a date. Get it from the bank again.`);
}

/** Cuadre's ids are in capitals, which not every bank keeps. */
export function referenceOf(text: string): string | undefined {
  const id = text.toUpperCase();
  return id === "" || id === "NOTPROVIDED" ? undefined : id;
}

function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 40));
}
