export const MONTH_PATTERN = "[12][0-9]{3}-(?:0[1-9]|1[0-2])";

/** A calendar month. */
export interface Period {
  /** `2026-03` */
  name: string;
  firstDay: string;
  lastDay: string;
  firstDayAfter: string;
}

export function periodOf(name: string): Period {
  const [year = 0, month = 0] = name.split("-").map(Number);
  return {
    name,
    firstDay: isoDay(year, month, 1),
    lastDay: isoDay(year, month + 1, 0),
    firstDayAfter: isoDay(year, month + 1, 1),
  };
}

/** Gives `previous` and `current` as months, by the calendar of `timeZone`. */
export function resolvePeriod(period: string, now: Date, timeZone: string): string {
  if (period !== "previous" && period !== "current") return period;
  const parts = new Intl.DateTimeFormat("en", { timeZone, year: "numeric", month: "numeric" }).formatToParts(now);
  const part = (type: string): number => Number(parts.find((candidate) => candidate.type === type)?.value);
  return isoDay(part("year"), part("month") - (period === "previous" ? 1 : 0), 1).slice(0, 7);
}

function isoDay(year: number, month: number, day: number): string {
  return new Date(Date.UTC(year, month - 1, day)).toISOString().slice(0, 10);
}
