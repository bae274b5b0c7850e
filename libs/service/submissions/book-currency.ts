import { settingsOfBook } from "#config";
import type { JobStatus } from "#contract";
import type { History } from "#lake";
import type { Intake } from "./resolve.ts";

export type BookCurrency = Pick<JobStatus["manifest"], "currency" | "currencyFrom">;

/** The one in the settings, or else that of the book's first payment, of whichever job type. */
export async function currencyOfBook(
  { books, definitions, lake }: Pick<Intake, "books" | "definitions" | "lake">,
  book: string,
): Promise<BookCurrency> {
  const { currency } = settingsOfBook(books, book);
  if (currency) return { currency, currencyFrom: "settings" };
  const paying = definitions.filter(({ payees }) => payees);
  const histories = await Promise.all(paying.map(({ type }) => lake.publications(book, type).read()));
  const [first] = histories.flatMap((history) => firstPaymentIn(history) ?? []).sort((a, b) => (a.at < b.at ? -1 : 1));
  return first ? { currency: first.currency, currencyFrom: "first payment" } : {};
}

export function firstPaymentIn({ payouts }: History): { at: string; currency: string } | undefined {
  const first = payouts.find(({ proposal }) => proposal.payment);
  const currency = first?.proposal.payment?.summary.currency;
  return currency ? { at: first.approval.at, currency } : undefined;
}
