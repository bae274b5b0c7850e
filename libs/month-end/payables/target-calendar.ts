// The days on which TARGET, which settles euros between banks, is closed.
const DAY_MS = 86_400_000;
const EVERY_YEAR = ["01-01", "05-01", "12-25", "12-26"];

export function daysBetween(from: string, to: string): number {
  return (Date.parse(to) - Date.parse(from)) / DAY_MS;
}

export function isTargetClosed(day: string): boolean {
  const isWeekend = [0, 6].includes(new Date(day).getUTCDay());
  const afterEaster = daysBetween(easterOf(Number(day.slice(0, 4))), day);
  return isWeekend || EVERY_YEAR.includes(day.slice(5)) || afterEaster === -2 || afterEaster === 1;
}

/** This day, or the first after it on which TARGET is open. */
export function nextTargetDay(day: string): string {
  return isTargetClosed(day) ? nextTargetDay(dayAt(Date.parse(day) + DAY_MS)) : day;
}

/** By the anonymous Gregorian algorithm, under its usual letters. */
function easterOf(year: number): string {
  const [a, b, c] = [year % 19, Math.floor(year / 100), year % 100];
  const h = (19 * a + b - Math.floor(b / 4) - Math.floor((8 * b + 13) / 25) + 15) % 30;
  const l = (32 + 2 * (b % 4) + 2 * Math.floor(c / 4) - h - (c % 4)) % 7;
  const m = Math.floor((a + 11 * h + 22 * l) / 451);
  return dayAt(Date.UTC(year, 2, 22 + h + l - 7 * m));
}

function dayAt(timeMs: number): string {
  return new Date(timeMs).toISOString().slice(0, 10);
}
