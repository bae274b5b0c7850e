import { settingsOfBook } from "#config";
import { type Caller, conflict, type JournalRequest } from "#contract";
import type { History } from "#lake";
import { type EngineSession, findType, type TypeInBook, type TypeName, type Using } from "#periods";
import { loadDownloadFormat } from "#results";
import { col, type DataFrame, greatest, lit, min, named, sum, when } from "#spark-connect";
import { currencyOfBook } from "#submissions";
import { contextOf, kept, MONEY, PAIR, payeesOf, ZERO } from "../context.ts";
import { hledgerJournal } from "./hledger.ts";
import { ledgerAccounts } from "./ledger-accounts.ts";
import { journalLines } from "./lines.ts";

type Services = Using<"books" | "definitions" | "lake" | "streamFromEngine">;

const COLUMNS = ["entry", "date", "account", "party", "debit", "credit", "currency", "description"];

/** A month's or a year's double entries, as a file in pieces. It has no entries where nothing happened. */
export async function journalFile(
  services: Services,
  name: TypeName,
  request: JournalRequest,
  caller: Caller,
): Promise<AsyncIterable<string | Uint8Array>> {
  const found = await findType(services, name, caller);
  return services.streamFromEngine(async function* (session) {
    const lines = await sortedLines(services, found, request, session);
    if (request.format === "hledger") return yield* hledgerJournal(lines.batches());
    const rows = lines.select(...COLUMNS);
    const format = await loadDownloadFormat(request.format);
    const download = { name: "journal", fields: await rows.schema(), rows: await rows.count(), raw: false };
    await format.check?.(download, rows);
    yield* format.encode(download, rows.batches());
  });
}

async function sortedLines(
  services: Services,
  found: TypeInBook,
  { period, payer }: JournalRequest,
  session: EngineSession,
): Promise<DataFrame> {
  const { book, type, history } = found;
  const accounts = ledgerAccounts(type, payeesOf(found), settingsOfBook(services.books, book).accounts[type]);
  const currency = currencyPaidIn(history) ?? (await currencyOfBook(services, book)).currency;
  const context = contextOf(found, services.lake, session);
  const isChosen = payer === undefined ? lit(true) : col("payer").eq(payer);
  const all = await journalLines(context, period, accounts);
  const lines = await kept(context, all.filter(col("debit").neq(0).and(isChosen)));
  await requireBalanced(lines);
  return lines.orderBy("date", "number", ...PAIR, "entry", col("debit").desc(), "account").select(
    "entry",
    "account",
    "description",
    "payer",
    ...named({
      date: col("date").cast("date"),
      party: when(col("is_payee"), col("payee")),
      debit: greatest("debit", ZERO).cast(MONEY),
      credit: greatest(col("debit").negate(), ZERO).cast(MONEY),
      currency: lit(currency ?? null).cast("string"),
    }),
  );
}

/** The first release let each month's transfers have a currency of their own. */
function currencyPaidIn({ payouts }: History): string | undefined {
  const all = [...new Set(payouts.flatMap(({ proposal }) => proposal.payment?.summary.currency ?? []))];
  if (all.length > 1) conflict(`This book has paid in ${all.join(" and ")}, and a journal has one currency.`);
  return all[0];
}

async function requireBalanced(lines: DataFrame): Promise<void> {
  const sums = lines.groupBy("entry").agg(...named({ off: sum("debit"), description: min("description") }));
  const first = await sums.filter(col("off").neq(0)).orderBy("description").first();
  if (!first) return;
  const remedy = "In the job type's `payees.journal`, the debits less the credits must be the payee's amount.";
  conflict(`The entry "${first.description}" is out of balance by ${first.off}. ${remedy}`);
}
