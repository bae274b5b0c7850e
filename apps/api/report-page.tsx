import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { renderToString } from "preact-render-to-string";
import type { Language, Report } from "#contract";
import { Blocks, ReaderContext } from "#views";
import { readerOf } from "#wording";
import { CONSOLE_FOLDER } from "./console.ts";

/** One file, with no script, that loads nothing. */
export async function reportPage(
  { jobId, type, book, period, currency, standing, filters, blocks }: Report,
  language: Language,
): Promise<string> {
  const reader = readerOf(language, language, currency);
  const { say, label, format } = reader;
  const style = await readFile(join(CONSOLE_FOLDER, "console.css"), "utf8");
  const title = `${label(type)}, ${format(period, "month")}`;
  const facts = [
    `${say("Book", "Libro")} ${book}`,
    ...(currency ? [say(`Amounts in ${currency}`, `Importes en ${currency}`)] : []),
    ...filters
      .filter(({ value }) => value !== null)
      .map((filter) => `${filter.label}: ${format(filter.value, filter.choices ? "text" : "date")}`),
    {
      current: say("The published figures", "Las cifras publicadas"),
      replaced: say("Since replaced by another job", "Sustituido después por otro trabajo"),
      correction: say(
        "The whole period, as a correction recomputed it",
        "Todo el periodo, recalculado por una corrección",
      ),
      unpublished: say("Not published", "Sin publicar"),
    }[standing],
  ];
  const page = (
    <html lang={language}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
        <title>{title}</title>
        <style dangerouslySetInnerHTML={{ __html: style }} />
      </head>
      <body>
        <main>
          <header>
            <h1>{title}</h1>
            <p class="quiet">{facts.join(" · ")}</p>
          </header>
          <ReaderContext.Provider value={reader}>
            <Blocks blocks={blocks} />
          </ReaderContext.Provider>
          <p class="note">{`Cuadre · ${say("job", "trabajo")} ${jobId}`}</p>
        </main>
      </body>
    </html>
  );
  return `<!doctype html>\n${renderToString(page)}\n`;
}
