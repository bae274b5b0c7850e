import type { JsonRow, Language } from "#contract";
import { amountsOf, type Payees } from "#definition";
import type { Approved } from "#lake";
import { readerOf } from "#wording";
import { detailColumns } from "./rows.ts";

export interface Heading {
  book: string;
  type: string;
  payees: Payees;
  approved: Approved;
  language: Language;
}

class Markup {
  constructor(readonly text: string) {}
}

/** Whatever is put in is text, unless this made it. */
function html(fixed: TemplateStringsArray, ...values: unknown[]): Markup {
  const write = (value: unknown): string => {
    if (Array.isArray(value)) return value.map(write).join("");
    return value instanceof Markup
      ? value.text
      : String(value ?? "").replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  };
  return new Markup(String.raw({ raw: fixed }, ...values.map(write)));
}

const STYLE = new Markup(`
  body { font: 11pt/1.5 system-ui, sans-serif; color: #1b2430; max-width: 170mm; margin: 16mm auto; padding: 0 4mm }
  article + article { break-before: page; margin-top: 16mm }
  header { display: flex; justify-content: space-between; gap: 8mm; border-bottom: 2px solid; padding-bottom: 4mm }
  header div:last-child { text-align: right } h1 { font-size: 16pt; margin: 0 } h2 { font-size: 11pt; margin: 8mm 0 1mm }
  p { margin: 0 } table { width: 100%; border-collapse: collapse } h1, td { overflow-wrap: anywhere }
  th, td { text-align: left; font-weight: normal; padding: 1.5mm 2mm 1.5mm 0; border-bottom: 1px solid #d5dae1 }
  thead th, footer, .quiet { color: #55606e } footer { font-size: 9pt; margin-top: 10mm }
  .figure { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; padding-right: 0 } .owed > * { font-weight: 600 }`);

export function documentAround({ type, approved, language }: Heading): [start: string, end: string] {
  const start = html`<!doctype html>
<html lang="${language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${type} ${approved.proposal.period}</title><style>${STYLE}</style></head><body><main>
`;
  return [start.text, "</main></body></html>\n"];
}

export function statementOf(
  row: JsonRow,
  { book, type, payees, approved: { proposal, approval }, language }: Heading,
): string {
  const { say, label, format } = readerOf(language);
  const { period, correction, payment, jobs } = proposal;
  const figure = (amount: unknown): Markup => html`<td class="figure">${format(amount ?? 0, "money")}</td>`;
  const line = (name: string, amount: unknown, isOwed = false): Markup =>
    html`<tr class="${isOwed ? "owed" : ""}"><th scope="row">${name}</th>${figure(amount)}</tr>`;
  const unlessZero = (name: string, amount: unknown): Markup[] =>
    /[1-9]/.test(String(amount ?? "")) ? [line(name, amount)] : [];
  const listed = (
    title: string,
    json: unknown,
    columns: [name: string, label: string, isMoney: boolean][],
  ): Markup[] => {
    const rows: JsonRow[] = JSON.parse(String(json ?? "[]"));
    const head = columns.map(([, name, isMoney]) => html`<th class="${isMoney ? "figure" : ""}">${name}</th>`);
    const body = rows.map(
      (one) =>
        html`<tr>${columns.map(([name, , isMoney]) => (isMoney ? figure(one[name] || 0) : html`<td>${name === "iban" ? shortened(one[name]) : one[name]}</td>`))}</tr>`,
    );
    return rows.length > 0
      ? [html`<h2>${title}</h2><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`]
      : [];
  };
  const month = new Intl.DateTimeFormat(language, { month: "long", year: "numeric", timeZone: "UTC" }).format(
    new Date(period),
  );
  const title =
    correction > 0 ? say(`Correction ${correction}`, `Corrección ${correction}`) : say("Statement", "Liquidación");
  const { currency, executionDate } = payment?.summary ?? {};
  return html`<article>
<header><div><h1>${row._payee_name ?? row._payee}</h1><p class="quiet">${row._payee_name ? row._payee : ""}</p></div>
<div><p><b>${title}</b></p><p>${month}</p><p class="quiet">${row._payer_name ?? row._payer}</p></div></header>
${listed(
  say("Details", "Detalle"),
  row._details,
  detailColumns(payees).map((name) => [name, label(name), payees.details?.columns[name]?.kind === "money"]),
)}
<h2>${correction > 0 ? say("Differences from what was approved", "Diferencias con lo aprobado") : say("Amounts", "Importes")}${currency ? `, ${currency}` : ""}</h2>
<table><tbody>${amountsOf(payees.table).map((name) => line(label(name), row[name], name === payees.amount))}
${unlessZero(say("Brought forward", "Saldo anterior"), row._brought)}${unlessZero(say("Carried forward, to be recovered", "Saldo pendiente de recuperar"), row._carried)}</tbody></table>
${listed(say(`Payments on ${executionDate}`, `Pagos del ${executionDate}`), row._payments, [
  ["from", say("From", "De"), false],
  ["to", say("To", "A"), false],
  ["iban", say("Account", "Cuenta"), false],
  ["amount", say("Amount", "Importe"), true],
])}
<footer>${say(`Approved by ${approval.by} on ${approval.at.slice(0, 10)}`, `Aprobado por ${approval.by} el ${approval.at.slice(0, 10)}`)} · ${book} · ${type} · ${jobs.join(", ")}</footer>
</article>
`.text;
}

/** A statement is sent around, and its reader knows the rest. */
function shortened(iban: unknown): string {
  return `${String(iban).slice(0, 4)} … ${String(iban).slice(-4)}`;
}
