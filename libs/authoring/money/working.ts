// The arithmetic behind a stored figure, written out so that a reader can follow it with a calculator. Nothing is paid
// from these: they take the job's own figures as text, and show what lies between them.
import { decimalsOfCurrency } from "#wording";

type Figure = string | number | boolean | null | undefined;

interface Exact {
  digits: bigint;
  scale: number;
}

const QUOTIENT_DECIMALS = 5;

function parse(figure: Figure): Exact {
  const [whole = "0", fraction = ""] = String(figure ?? 0).split(".");
  return { digits: BigInt(whole + fraction), scale: fraction.length };
}

function write({ digits, scale }: Exact, isNegative = digits < 0n): string {
  const text = String(digits < 0n ? -digits : digits).padStart(scale + 1, "0");
  return `${isNegative ? "-" : ""}${text.slice(0, text.length - scale)}${scale > 0 ? "." : ""}${text.slice(text.length - scale)}`;
}

const atScale = ({ digits, scale }: Exact, wanted: number): bigint => digits * 10n ** BigInt(wanted - scale);
const keepingCents = (text: string): string => text.replace(/(\.\d\d\d*?)0+$/, "$1");

/** `15.0000` as `15`. */
export function plain(figure: Figure): string {
  return String(figure)
    .replace(/(\.\d*?)0+$/, "$1")
    .replace(/\.$/, "");
}

export function negated(figure: Figure): string {
  const { digits, scale } = parse(figure);
  return write({ digits: -digits, scale });
}

export function signOf(figure: Figure): number {
  return Math.sign(Number(parse(figure).digits));
}

export function addedUp(figures: readonly Figure[], leastScale = 2): string {
  const parsed = figures.map(parse);
  const scale = parsed.reduce((most, figure) => Math.max(most, figure.scale), leastScale);
  return write({ digits: parsed.reduce((total, figure) => total + atScale(figure, scale), 0n), scale });
}

export function centsAsMoney(cents: Figure): string {
  return write({ digits: parse(cents).digits, scale: 2 });
}

/** `1.00 + 2.00 - 0.50` */
export function asSum(figures: readonly Figure[]): string {
  return figures.map(String).join(" + ").replaceAll("+ -", "- ");
}

/** `a - b`, with brackets around a negative `b`. */
export function asDifference(from: Figure, taken: Figure): string {
  return `${from} - ${signOf(taken) < 0 ? `(${taken})` : taken}`;
}

/** `amount × percent / 100`, with every decimal. */
export function exactPercent(amount: Figure, percent: Figure): string {
  const [base, rate] = [parse(amount), parse(percent)];
  return keepingCents(write({ digits: base.digits * rate.digits, scale: base.scale + rate.scale + 2 }));
}

/** `amount × part / whole`: its first decimals, with … where there are more, and its whole cents or yen, towards zero. */
export function exactShare(
  amount: Figure,
  part: Figure,
  whole: Figure,
  currency?: string,
): { exact: string; floor: string } {
  const [own, all] = [atScale(parse(part), 4), atScale(parse(whole), 4) || 1n];
  const product = atScale(parse(amount), QUOTIENT_DECIMALS) * own;
  const unit = 10n ** BigInt(2 - decimalsOfCurrency(currency));
  const shown = write({ digits: product / all, scale: QUOTIENT_DECIMALS }, product < 0n);
  return {
    exact: product % all === 0n ? keepingCents(shown) : `${shown}…`,
    floor: write({ digits: ((atScale(parse(amount), 2) * own) / all / unit) * unit, scale: 2 }),
  };
}
