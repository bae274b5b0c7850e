// A book has one currency. Amounts do not carry theirs, so a payment in another would send the same figure in other money.
import { refuse } from "#contract";
import { otherCurrencyAmong } from "#inputs";
import type { History } from "#lake";
import type { Using } from "#periods";
import { col, type DataFrame } from "#spark-connect";
import { currencyOfBook, firstPaymentIn } from "#submissions";
import { hasCents } from "#wording";

/** `jobs` are the ids of those whose figures are to be paid. */
export async function requireBookCurrency(
  services: Using<"books" | "definitions" | "lake">,
  { book, history }: { book: string; history: History },
  currency: string,
  jobs: readonly string[] = [],
): Promise<void> {
  // The settings may have changed since the balances began.
  const known = [(await currencyOfBook(services, book)).currency, firstPaymentIn(history)?.currency];
  const other = known.find((own) => own && own !== currency);
  if (other) refuse(`This book pays in ${other}. Use another book for ${currency}.`);

  for (const id of jobs) {
    const { manifest } = (await services.lake.jobs.get(id)).status;
    const shown = Object.values(manifest.inputs).flatMap(({ currencies = [] }) => currencies);
    const own = otherCurrencyAmong([...shown, manifest.currency ?? currency], currency);
    if (own) refuse(`The amounts of job ${id} are in ${own}, so they cannot be paid in ${currency}.`);
  }
}

/** `payments` has `payee` and `amount`. */
export async function requireWholeUnits(payments: DataFrame, currency: string): Promise<void> {
  if (hasCents(currency)) return;
  const first = await payments.filter(col("amount").mod(1).neq(0)).orderBy("payee").first();
  if (!first) return;
  const remedy = `Set the book's \`currency\` to ${currency} and run the job again. A job type of your own must give \`currency\` to percentOfAmount and splitAmount.`;
  refuse(`${first.payee} would be paid ${first.amount}, and ${currency} has only whole units. ${remedy}`);
}
