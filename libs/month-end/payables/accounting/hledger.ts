// The plain text that hledger and Ledger read.
import type { Row } from "#spark-connect";

/** `lines` are in the order of their entries. Each payer and payee gets an account of its own, under the payees'. */
export async function* hledgerJournal(lines: AsyncIterable<Row[]>): AsyncGenerator<string> {
  let last: unknown;
  function written({ entry, date, description, account, payer, party, debit, credit, currency }: Row): string {
    const heading = entry === last ? "" : `\n${date} (${entry}) ${oneLine(description).replace(/[;|]/g, ",")}\n`;
    last = entry;
    const parties = party === null ? [] : [payer, party].filter(Boolean).map(asAccountPart);
    const amount = credit === "0.00" ? debit : `-${credit}`;
    return `${heading}    ${[oneLine(account), ...parties].join(":")}  ${[amount, currency].filter(Boolean).join(" ")}\n`;
  }
  for await (const rows of lines) yield rows.map(written).join("");
}

function oneLine(text: unknown): string {
  return String(text)
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
}

/** Signs that would end the name or start another are written as in a URL, so that two parties never share an account. */
function asAccountPart(party: unknown): string {
  return String(party).replace(/[%:;\p{Cc}]|[^\S ]|^ | (?= |$)/gu, encodeURIComponent);
}
