import {
  type Caller,
  type Explanation,
  type JsonRow,
  type Language,
  periodOf,
  Refusal,
  refuse,
  unknownName,
} from "#contract";
import { type Answer, type JobDefinition, only, type Payees, type Question, type Table } from "#definition";
import { CORRECTIONS } from "#lake";
import { addedUp, asDifference, negated } from "#money";
import type { Using } from "#periods";
import { tableOf } from "#results";
import { findJobType } from "#submissions";
import { sayIn } from "#wording";
import { KeptRows } from "./kept.ts";

export interface ExplainRequest {
  jobId: string;
  table: string;
  /** Each as `COLUMN=VALUE`. An empty value stands for an empty cell. */
  key: readonly string[];
  language: Language;
}

const MAX_ROWS = 1_000;
const CHOICES_SHOWN = 10;

export async function explain(
  services: Using<"definitions" | "lake" | "withEngineSession">,
  { jobId, table: name, key: pairs, language }: ExplainRequest,
  caller: Caller,
): Promise<Explanation> {
  const job = await services.lake.jobs.get(jobId, caller);
  const stored = tableOf(job, name);
  const definition = findJobType(services.definitions, job.status.type);
  const payees = job.correction && name === CORRECTIONS.table ? definition.payees : undefined;
  const table = definition.tables.find((candidate) => candidate.name === name);
  const explainer = definition.explainers?.find((candidate) => candidate.table === table);
  const ownKey = (payees?.table ?? table)?.key ?? stored.columns;
  const by = explainer?.by ?? ownKey;
  const given = keyOf(pairs, stored.columns, name);

  return services.withEngineSession(async ({ spark }) => {
    const kept = await KeptRows.open(job, definition, services.lake, spark, caller);
    const found = await kept.search(stored, kept.rowsOf(stored), given, stored.orderBy, MAX_ROWS);
    const [row] = found.rows;
    const say = sayIn(language);
    const setAside = kept.hasQuarantined
      ? [
          say(
            "This job set some bad data aside, which no figure here includes. See its table quarantine.",
            "Este trabajo apartó datos erróneos, que ninguna cifra incluye. Vea su tabla quarantine.",
          ),
        ]
      : [];
    if (!row)
      throw new Refusal(
        "not_found",
        `${name} has no row with ${spelt(given) || "any key"}. Its key is ${ownKey.join(", ")}. ${setAside}`.trim(),
      );
    const choices = [...new Set(found.rows.map((other) => spelt(only(other, by))))];
    if (choices.length > 1 || found.isCut) {
      const shown = [...choices.slice(0, CHOICES_SHOWN), ...(choices.length > CHOICES_SHOWN ? ["…"] : [])];
      refuse(`Several rows of ${name} fit. Give more of the key, as in:\n${shown.join("\n")}`);
    }
    const { period, params } = job.status.manifest.request;
    const key = { ...only(row, by), ...only(row, Object.keys(given)) };
    const question = {
      rows: found.rows,
      row,
      key,
      kept,
      say,
      period: periodOf(period),
      params,
      currency: job.status.manifest.currency,
      publishedPeriods: [],
      opening: job.status.manifest.opening,
    };
    const answer = await (payees ? explainCorrection(question, payees, definition) : explainer?.explain(question));
    const { sections, conclusion, notes = [] } = answer ?? describeColumns(question, stored.columns, table);
    return {
      jobId,
      table: name,
      key,
      rows: found.rows.map((other) => only(other, stored.columns)),
      notes: [...setAside, ...notes],
      sections,
      conclusion,
    };
  });
}

function keyOf(pairs: readonly string[], columns: readonly string[], table: string): JsonRow {
  const entries = pairs.map((pair) => {
    const [, name = "", value] = /^([^=]+)=(.*)$/s.exec(pair) ?? refuse(`Write the key ${pair} as COLUMN=VALUE.`);
    if (!columns.includes(name)) refuse(unknownName(`column of ${table}`, name, columns));
    return [name, value?.normalize("NFC") || null];
  });
  return Object.fromEntries(entries);
}

function spelt(key: JsonRow): string {
  return Object.entries(key)
    .map(([name, value]) => `${name}=${value ?? ""}`)
    .join(" ");
}

function describeColumns({ row, say }: Question, columns: readonly string[], table?: Table): Answer {
  const rows = columns.map((name) => ({
    [say("column", "columna")]: name,
    [say("value", "valor")]: row[name] ?? null,
    [say("meaning", "significado")]: table?.columns[name]?.description ?? null,
  }));
  const amounts = columns.filter((name) => table?.columns[name]?.kind === "money");
  return {
    sections: [{ title: table?.description || say("The row", "La fila"), rows }],
    conclusion: spelt(only(row, amounts.length > 0 ? amounts : columns.slice(-1))),
  };
}

/** The payee's new amount is explained as in any job, and the correction is what it adds to those approved. */
async function explainCorrection(
  question: Question,
  { table, amount }: Payees,
  { explainers }: JobDefinition,
): Promise<Answer> {
  const { kept, row, say } = question;
  const { rows } = await kept.find(table, only(row, table.key));
  const [now] = rows;
  const explainer = explainers?.find((candidate) => candidate.table === table);
  const answer = now && (await explainer?.explain({ ...question, rows, row: now }));
  const recomputed = now?.[amount] ?? "0.00";
  const approved = addedUp([recomputed, negated(row[amount])]);
  const lines = [
    now
      ? (answer?.conclusion ?? `${amount} = ${recomputed}`)
      : say("It has no row in the new data.", "No tiene ninguna fila en los datos nuevos."),
    say(
      `The period and its earlier corrections approved ${approved}.`,
      `El periodo y sus correcciones anteriores aprobaron ${approved}.`,
    ),
  ];
  return {
    sections: [
      ...(answer?.sections ?? []),
      { title: say(`Correction ${row.correction}`, `Corrección ${row.correction}`), lines },
    ],
    conclusion: `${say("Correction = new - approved", "Corrección = nuevo - aprobado")} = ${asDifference(recomputed, approved)} = ${row[amount]}`,
    notes: answer?.notes,
  };
}
