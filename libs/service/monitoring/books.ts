// What the lake says of each book. It outlasts restarts, and is the same from every replica.
import type { Registry } from "prom-client";
import type { Config } from "#config";
import { addMonths, Refusal, resolvePeriod, unknownName } from "#contract";
import type { History, Lake, Publication } from "#lake";
import { gauge, type Reading, shared } from "./gauges.ts";
import { owedAmounts, unconfirmedAmounts } from "./owed.ts";

/** Requests name books freely, so those that the configuration does not name are shown only up to a point. */
const UNCONFIGURED_BOOKS = 20;
const PERIODS = 13;

interface BookLog {
  labels: { book: string; type: string };
  history: History;
  recent: string[];
}

export function watchBooks(
  registry: Registry,
  lake: Lake,
  { books, timeZone }: Pick<Config, "books" | "timeZone">,
): void {
  const logs = shared(async (): Promise<BookLog[]> => {
    const logs = await lake.allPublications();
    const others = [...new Set(logs.map(({ book }) => book))].filter((book) => !Object.hasOwn(books, book));
    const hidden = others.slice(UNCONFIGURED_BOOKS);
    const shown = logs
      .filter(({ book }) => !hidden.includes(book))
      .map(async (log) => {
        const history = await log.read();
        return { labels: { book: log.book, type: log.type }, history, recent: history.periods.slice(-PERIODS) };
      });
    // One damaged log must not blank every other book's figures.
    return (await Promise.allSettled(shown)).flatMap((read) => (read.status === "fulfilled" ? read.value : []));
  });

  gauge(registry, "last_success_timestamp_seconds", "When a job last published", ["book", "type"], async () =>
    (await logs()).flatMap(({ labels, history }): Reading[] =>
      history.publications.slice(-1).map(({ publishedAt }) => [labels, Date.parse(publishedAt) / 1000]),
    ),
  );

  gauge(registry, "stale_periods", "Periods that no longer follow from those before them", ["book", "type"], async () =>
    (await logs()).map(({ labels, history }) => [
      labels,
      history.periods.filter((period) => history.isStale(period)).length,
    ]),
  );

  const owedHelp = "What is owed and not paid, the part of it that was sent back, and what payees owe. A float";
  gauge(registry, "owed_amount", owedHelp, ["book", "type", "kind"], async () =>
    (await logs()).flatMap(({ labels, history }) =>
      owedAmounts(history).map(([kind, amount]): Reading => [{ ...labels, kind }, amount]),
    ),
  );

  const unconfirmedHelp =
    "Issued payments of which the bank has said nothing, by the age of their execution date. A float";
  gauge(registry, "unconfirmed_amount", unconfirmedHelp, ["book", "type", "age"], async () =>
    (await logs()).flatMap(({ labels, history }) =>
      unconfirmedAmounts(history, new Date()).map(([age, amount]): Reading => [{ ...labels, age }, amount]),
    ),
  );

  const summaryOf = summaries(lake);
  const figureLabels = ["book", "type", "period", "parts", "figure"];
  gauge(
    registry,
    "published_figure",
    "A figure of the summary of a job that is in force. A float: never pay from it",
    figureLabels,
    async () => {
      const readings: Reading[] = [];
      for (const { labels, history, recent } of await logs()) {
        for (const publication of history.current().filter(({ period }) => recent.includes(period))) {
          const { period, parts } = publication;
          for (const [figure, value] of await summaryOf(publication)) {
            readings.push([{ ...labels, period, parts: parts?.values.join() ?? "", figure }, value]);
          }
        }
      }
      return readings;
    },
  );

  gauge(registry, "period_overdue", "1 where a month is not published by its due day", ["book", "type"], async () => {
    const due = Object.entries(books).flatMap(([book, { dueDay }]) =>
      Object.entries(dueDay).map(async ([type, day]): Promise<Reading> => {
        const { periods } = await lake.publications(book, type).read();
        return [{ book, type }, Number(isOverdue(periods, day, new Date(), timeZone))];
      }),
    );
    return Promise.all(due);
  });
}

/** A misspelt type would be overdue for ever, and the real one unwatched. */
export function checkDueDays({ books }: Pick<Config, "books">, definitions: readonly { type: string }[]): void {
  const types = definitions.map(({ type }) => type);
  for (const [book, { dueDay }] of Object.entries(books)) {
    const unknown = Object.keys(dueDay).find((type) => !types.includes(type));
    if (unknown)
      throw new Refusal("invalid_configuration", `books.${book}.dueDay: ${unknownName("job type", unknown, types)}`);
  }
}

/** A month is due when `day` of the next one has ended. Those before a book's first are not expected. */
export function isOverdue(published: readonly string[], day: number, now: Date, timeZone: string): boolean {
  const today = Number(new Intl.DateTimeFormat("en", { timeZone, day: "numeric" }).format(now));
  const due = addMonths(resolvePeriod("current", now, timeZone), today > day ? -1 : -2);
  const first = published[0] ?? addMonths(resolvePeriod("current", now, timeZone), -1);
  return due >= first && !published.includes(due);
}

/** A job's figures do not change once it has published, so each is read once. */
function summaries(lake: Lake): (publication: Publication) => Promise<[figure: string, value: number][]> {
  const known = new Map<string, [string, number][]>();
  return async ({ jobId }) => {
    if (known.has(jobId)) return known.get(jobId) ?? [];
    const { summary, published } = (await lake.jobs.get(jobId)).status;
    const figures = Object.entries(summary).flatMap(([name, value]): [string, number][] =>
      /^-?\d+(\.\d+)?$/.test(String(value)) ? [[name, Number(value)]] : [],
    );
    if (published) known.set(jobId, figures);
    return figures;
  };
}
