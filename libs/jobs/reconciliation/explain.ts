import { type Answer, explainer, ifAnyRows, type JsonRow, only, type Question, type Section } from "#definition";
import { addedUp, asDifference, asSum } from "#money";
import { movements } from "./request.ts";
import { TOTAL_OF } from "./rules/invoices.ts";
import { consolidated, invoices } from "./tables.ts";

const SHOWN = ["kind", "posted_on", "customer", "invoiced_on", "amount", "file"];

function whyStatus({ status }: JsonRow, { say }: Question): string {
  const reasons: Record<string, string> = {
    conflict: say(
      "its number also occurs with another customer or month",
      "su número aparece también con otro cliente u otro mes",
    ),
    orphan: say("it has no FACT row", "no tiene ninguna fila FACT"),
    credit: say("its balance is below 0", "su saldo es menor que 0"),
    paid: say("its balance is 0", "su saldo es 0"),
    open: say("its balance is above 0", "su saldo es mayor que 0"),
  };
  return say(
    `Its status is ${status}: ${reasons[String(status)]}.`,
    `Su estado es ${status}: ${reasons[String(status)]}.`,
  );
}

async function explain(asked: Question): Promise<Answer> {
  const { kept, row, say } = asked;
  const source = kept.has(consolidated) ? consolidated : movements;
  const { rows: found, isCut } = await kept.find(source, only(row, ["invoice"]), [
    "posted_on",
    "kind",
    "file",
    "amount",
  ]);
  // The book also carries the movements of invoices that this period does not list.
  const [first, last] = [Object(asked.params).from ?? "", asked.period.name];
  const rows = found.filter(
    ({ invoiced_on }) => String(invoiced_on) >= first && String(invoiced_on).slice(0, 7) <= last,
  );
  const isOwn = ({ customer, invoiced_on }: JsonRow): boolean =>
    customer === row.customer && String(invoiced_on).startsWith(String(row.invoice_month));
  const listed = (title: string, some: JsonRow[]): Section[] =>
    ifAnyRows({ title, rows: some.map((one) => only(one, SHOWN)), isCut });
  const amountsOf = (kind: string): JsonRow[string][] =>
    rows.filter((one) => isOwn(one) && one.kind === kind).map(({ amount = null }) => amount);
  const hasAll = Object.entries(TOTAL_OF).every(([kind, total]) => addedUp(amountsOf(kind)) === row[total]);
  const sums = Object.entries(TOTAL_OF).map(([kind, total]) => {
    const amounts = amountsOf(kind);
    return `${total} (${kind}) = ${amounts.length > 1 && hasAll ? `${asSum(amounts)} = ` : ""}${row[total]}`;
  });
  const note = say(
    "Some of its movements were read in place before the book kept them, and cannot be shown.",
    "Algunos de sus movimientos se leyeron sin copiarlos antes de que el libro los guardara, y no se pueden mostrar.",
  );
  return {
    sections: [
      ...listed(say("Its movements", "Sus movimientos"), rows.filter(isOwn)),
      ...listed(
        say("Other movements with its number", "Otros movimientos con su número"),
        rows.filter((one) => !isOwn(one)),
      ),
      { title: say("Sums", "Sumas"), lines: [...sums, whyStatus(row, asked)] },
    ],
    conclusion: `${say("Balance = billed + adjusted - collected", "Saldo = facturado + ajustado - cobrado")} = ${asDifference(asSum([row.billed, row.adjusted]), row.collected)} = ${row.balance}`,
    notes: hasAll || isCut ? [] : [note],
  };
}

export const explainers = [explainer({ table: invoices, explain })];
