// An input's amounts are added up, so they must all be in one currency.
import { JobFailure, nameKey } from "#contract";
import type { Input } from "#definition";
import { col, type DataFrame } from "#spark-connect";
import type { Layout, SourceColumn } from "./layout.ts";
import { clashAmong } from "./values/currencies.ts";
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

/** `shown` holds the values of the column and the signs in the amounts. */
export function requireOneCurrency({ name }: Input, shown: readonly string[]): void {
  const clash = clashAmong(
    shown.map((text) => ({ shows: tidy(text) })).filter(({ shows }) => !NO_CURRENCY.test(shows)),
  );
  if (!clash) return;
  const two = clash.map(({ shows }) => shows.slice(0, 40)).join(" and ");
  const remedy = "Convert them to one currency, or choose the rows of one with `where`.";
  throw new JobFailure("mixed_currencies", `The amounts of ${name} are in several currencies: ${two}. ${remedy}`);
}
