import type { JSX } from "preact";
import { renderToString } from "preact-render-to-string";
import type { JsonRow, Language } from "#contract";
import type { Payees } from "#definition";
import { nameOfProposal, type Payout } from "#lake";
import { DataTable, ReaderContext, type TableColumn, useReader } from "#views";
import { cellTypeOf, readerOf } from "#wording";
import { detailColumns } from "./rows.ts";

export interface Heading {
  book: string;
  type: string;
  payees: Payees;
  /** The money columns that the payees' table had then. */
  approvedAmounts: string[];
  payout: Payout;
  language: Language;
  currency?: string;
}

type Line = [name: string, text: string, amount: JsonRow[string] | undefined];

const STYLE = `
  body { font: 11pt/1.5 system-ui, sans-serif; color: #1b2430; max-width: 170mm; margin: 16mm auto; padding: 0 4mm }
  article + article { break-before: page; margin-top: 16mm }
  header { display: flex; justify-content: space-between; gap: 8mm; border-bottom: 2px solid; padding-bottom: 4mm }
  header div:last-child { text-align: right } h1 { font-size: 16pt; margin: 0 } h2 { font-size: 11pt; margin: 8mm 0 1mm }
  p { margin: 0 } table { width: 100%; border-collapse: collapse } h1, td { overflow-wrap: anywhere }
  th, td { text-align: left; font-weight: normal; padding: 1.5mm 2mm 1.5mm 0; border-bottom: 1px solid #d5dae1 }
  thead th, footer, .quiet { color: #55606e } footer { font-size: 9pt; margin-top: 10mm }
  .figure { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; padding-right: 0 } .owed > * { font-weight: 600 }`;

/** The job type, the period and the language are all checked names. */
export function documentAround({ type, payout, language }: Heading): [start: string, end: string] {
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>${type} ${nameOfProposal(payout.proposal)}</title>`;
  return [
    `<!doctype html>\n<html lang="${language}"><head>${head}<style>${STYLE}</style></head><body><main>\n`,
    "</main></body></html>\n",
  ];
}

export function statementWriter(heading: Heading): (row: JsonRow) => string {
  const reader = readerOf(heading.language, heading.language, heading.currency);
  return (row) =>
    `${renderToString(
      <ReaderContext.Provider value={reader}>
        <Statement row={row} {...heading} />
      </ReaderContext.Provider>,
    )}\n`;
}

function Statement({
  row,
  book,
  type,
  payees,
  approvedAmounts,
  payout,
  currency,
}: Heading & { row: JsonRow }): JSX.Element {
  const { say, label, format } = useReader();
  const { proposal, approval } = payout;
  const { executionDate } = proposal.payment?.summary ?? {};
  const { period = String(executionDate).slice(0, 7), correction = 0 } = proposal.kind === "proposal" ? proposal : {};
  const unlessZero = (name: string, text: string): Line[] =>
    /[1-9]/.test(String(row[name] ?? "")) ? [[name, text, row[name]]] : [];
  const adjustments: { reason: string; amount: string }[] = JSON.parse(String(row._adjustments ?? "[]"));
  const isElsewhere = "paidElsewhere" in payout && payout.paidElsewhere;
  const carried =
    String(row._carried).startsWith("-") && !payees.transfers
      ? say("Carried forward, to be recovered", "Saldo pendiente de recuperar")
      : say("Carried forward, not yet paid", "Saldo pendiente de pago");
  const amounts: Line[] = [
    ...approvedAmounts.map((name): Line => [name, label(name), row[name]]),
    ...unlessZero("_brought", say("Brought forward", "Saldo anterior")),
    ...adjustments.map(
      ({ reason, amount }, place): Line => [
        `_adjustment${place}`,
        say(`Adjustment: ${reason}`, `Ajuste: ${reason}`),
        amount,
      ],
    ),
    ["_paid", isElsewhere ? say("Paid by other means", "Pagado por otros medios") : say("Paid", "Pagado"), row._paid],
    ...unlessZero("_carried", carried),
  ];
  const details = detailColumns(payees).map((name) => ({
    name,
    label: label(name),
    type: cellTypeOf(payees.details?.columns[name]?.kind),
  }));
  const rates: TableColumn[] = [
    {
      name: "kind",
      label: label("concept"),
      type: "text",
      render: ({ kind, tax_type }) => `${label(String(kind))} ${tax_type}`.trim(),
    },
    { name: "base", label: "Base", type: "money" },
    {
      name: "percent",
      label: say("Rate", "Tipo"),
      type: "decimal",
      render: ({ percent }) => `${format(percent, "decimal")}%`,
    },
    { name: "amount", label: label("amount"), type: "money" },
  ];
  const payments: TableColumn[] = [
    { name: "from", label: say("From", "De"), type: "text" },
    { name: "to", label: say("To", "A"), type: "text" },
    { name: "iban", label: say("Account", "Cuenta"), type: "text" },
    { name: "amount", label: label("amount"), type: "money" },
  ];
  const [approvedOn, paidOn] = [approval.at.slice(0, 10), executionDate].map((day) => format(day, "date"));
  return (
    <article>
      <header>
        <div>
          <h1>{row._payee_name ?? row._payee}</h1>
          <p class="quiet">{row._payee_name && row._payee}</p>
        </div>
        <div>
          <p>
            <b>
              {correction > 0
                ? say(`Correction ${correction}`, `Corrección ${correction}`)
                : say("Statement", "Liquidación")}
            </b>
          </p>
          <p>{format(period, "month")}</p>
          <p class="quiet">{row._payer_name ?? row._payer}</p>
        </div>
      </header>
      <Listed title={say("Details", "Detalle")} columns={details} json={row._details} />
      <Listed title={say("Bases and rates", "Bases y tipos")} columns={rates} json={row._rates} />
      <h2>
        {[
          correction > 0
            ? say("Differences from what was approved", "Diferencias con lo aprobado")
            : say("Amounts", "Importes"),
          currency,
        ]
          .filter(Boolean)
          .join(", ")}
      </h2>
      <table>
        <tbody>
          {amounts.map(([name, text, amount]) => (
            <tr key={name} class={[payees.amount, "_paid"].includes(name) ? "owed" : undefined}>
              <th scope="row">{text}</th>
              <td class="figure">{format(amount ?? 0, "money")}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <Listed title={say(`Payments on ${paidOn}`, `Pagos del ${paidOn}`)} columns={payments} json={row._payments} />
      <footer>
        {[
          say(`Approved by ${approval.by} on ${approvedOn}`, `Aprobado por ${approval.by} el ${approvedOn}`),
          book,
          type,
          ...(proposal.kind === "proposal" ? proposal.jobs : [nameOfProposal(proposal)]),
        ].join(" · ")}
      </footer>
    </article>
  );
}

function Listed({
  title,
  columns,
  json,
}: {
  title: string;
  columns: TableColumn[];
  json: unknown;
}): JSX.Element | null {
  if (!json) return null;
  return (
    <>
      <h2>{title}</h2>
      <DataTable name={title} columns={columns} rows={JSON.parse(String(json))} />
    </>
  );
}
