// An input's amounts are added up, so they must all be in one currency.
import { JobFailure, type JobStatus, nameKey, OTHER_CURRENCY, type Warning } from "#contract";
import type { Input } from "#definition";
import { col, type DataFrame } from "#spark-connect";
import type { Layout, SourceColumn } from "./layout.ts";
import { clashAmong, otherCurrencyAmong } from "./values/currencies.ts";
import { tidy } from "./values/text.ts";

export const CURRENCY_COLUMN = "_currency";

const NAMES = ["currency", "currency_code", "ccy", "moneda", "divisa", "moeda", "devise", "währung"].map(nameKey);
const NO_CURRENCY = /^(n\/?a|null|none|[-?.0]*)$/i;
const MOST_COMPARED = 200;

export function namesCurrency(name: string, { columns }: Input): boolean {
  const fields = Object.entries(columns);
  // A job type that reads the currency itself knows what to do with several.
  const readsIt = fields.some(([own, { aliases = [] }]) =>
    [own, ...aliases].some((one) => NAMES.includes(nameKey(one))),
  );
  return NAMES.includes(nameKey(name)) && !readsIt && fields.some(([, { kind }]) => kind === "money");
}

export function currencyColumnOf(columns: Layout["columns"], input: Input): SourceColumn | undefined {
  const found = columns.filter(({ name, type }) => type !== "unsupported" && namesCurrency(name, input));
  return found.toSorted((a, b) => NAMES.indexOf(nameKey(a.name)) - NAMES.indexOf(nameKey(b.name)))[0];
}

export async function currenciesIn(rows: DataFrame): Promise<string[]> {
  const found = rows.select(CURRENCY_COLUMN).filter(col(CURRENCY_COLUMN).isNotNull()).distinct();
  return (await found.orderBy(CURRENCY_COLUMN).limit(MOST_COMPARED).collect()).map((row) =>
    String(row[CURRENCY_COLUMN]),
  );
}

/** `found` holds the values of the column and the signs in the amounts. Gives those that name a currency. */
export function requireOneCurrency({ name }: Input, found: readonly string[]): string[] {
  const shown = [...new Set(found.map((text) => tidy(text)))].filter((text) => !NO_CURRENCY.test(text));
  const clash = clashAmong(shown.map((shows) => ({ shows })));
  if (!clash) return shown.map((text) => text.slice(0, 40));
  const two = clash.map(({ shows }) => shows.slice(0, 40)).join(" and ");
  const remedy = "Convert them to one currency, or choose the rows of one with `where`.";
  throw new JobFailure("mixed_currencies", `The amounts of ${name} are in several currencies: ${two}. ${remedy}`);
}

/** Another currency than the one in the settings fails the job. One that only a payment has shown is a warning. */
export function compareWithBookCurrency(
  { name }: Input,
  shown: readonly string[],
  { currency, currencyFrom }: Pick<JobStatus["manifest"], "currency" | "currencyFrom">,
): Warning[] {
  const other = currency && otherCurrencyAmong(shown, currency);
  if (!other) return [];
  const message = `The amounts of ${name} are in ${other}, and the book is in ${currency}. Convert them, or use another book.`;
  if (currencyFrom === "settings") throw new JobFailure("mixed_currencies", message);
  return [{ code: OTHER_CURRENCY, message, count: 1 }];
}
