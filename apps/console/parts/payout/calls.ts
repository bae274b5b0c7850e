// A period's approval and a payment run have the same rows, files and statements, under different routes.
import type { JsonRow, Language, Page, PaymentFormat, PeriodStatus, RunStatus } from "#contract";
import { call, download } from "../../api.ts";

export type FrozenTable = "payments" | "accounts" | "adjustments";

export interface PayoutCalls {
  /** Tells it from the others on a page. */
  name: string;
  payments(page: { limit: number; cursor: number }, signal: AbortSignal): Promise<Page<JsonRow>>;
  saveTable(table: FrozenTable): Promise<void>;
  issue(format: PaymentFormat): Promise<{ warnings?: string[] }>;
  saveFile(file: string): Promise<void>;
  saveStatements(payee: string, lang: Language): Promise<void>;
}

export function callsOfPeriod(
  { book, type, period }: PeriodStatus,
  { correction, number: proposal }: { correction: number; number: number },
): PayoutCalls {
  const route = "/v1/books/{book}/periods/{type}/{period}";
  const [path, which] = [
    { book, type, period },
    { correction, proposal },
  ];
  return {
    name: String(proposal),
    payments: (page, signal) => call(`GET ${route}/payments`, { path, query: { ...which, ...page } }, signal),
    saveTable: (table) =>
      download(`${table}.csv`, `GET ${route}/${table}`, { path, query: { ...which, format: "csv" } }),
    issue: (format) => call(`POST ${route}/payment-files`, { path, body: { ...which, format } }),
    saveFile: (file) => download(file, `GET ${route}/payment-files/{file}`, { path: { ...path, file } }),
    saveStatements: (payee, lang) =>
      download(`statements-${period}.html`, `GET ${route}/statements`, { path, query: { correction, payee, lang } }),
  };
}

export function callsOfRun({ book, type, run, number: proposal }: RunStatus): PayoutCalls {
  const runs = "/v1/books/{book}/payments/{type}/runs";
  const route = `${runs}/{run}` as const;
  const path = { book, type, run };
  return {
    name: String(proposal),
    payments: (page, signal) => call(`GET ${route}/payments`, { path, query: { proposal, ...page } }, signal),
    saveTable: (table) =>
      download(`${table}.csv`, `GET ${route}/${table}`, { path, query: { proposal, format: "csv" } }),
    issue: (format) => call(`POST ${runs}/payment-files`, { path: { book, type }, body: { run, proposal, format } }),
    saveFile: (file) => download(file, `GET ${route}/payment-files/{file}`, { path: { ...path, file } }),
    saveStatements: (payee, lang) =>
      download(`statements-run-${run}.html`, `GET ${route}/statements`, { path, query: { payee, lang } }),
  };
}
