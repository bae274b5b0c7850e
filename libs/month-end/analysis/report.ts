import {
  type Block,
  type Caller,
  type JsonRow,
  type Language,
  OTHER_CURRENCY,
  periodOf,
  type Report,
  type ReportColumn,
  type ReportFilter,
  refuse,
  unknownName,
} from "#contract";
import {
  type BlockSpec,
  type FieldSpec,
  type FilterSpec,
  type JobDefinition,
  type Kept,
  only,
  type Reporting,
  type ReportSpec,
  type ShownColumns,
} from "#definition";
import type { JobRecord } from "#lake";
import type { Using } from "#periods";
import { requireResults } from "#results";
import { col, DataFrame } from "#spark-connect";
import { findJobType } from "#submissions";
import { type CellType, cellTypeOf, labelOf, sayIn, typeOfFigure } from "#wording";
import { KeptRows } from "./kept.ts";

export interface ReportRequest {
  jobId: string;
  /** Each as `NAME=VALUE`. */
  filters: readonly string[];
  language: Language;
}

const USUAL_ROWS = 50;
const MAX_ROWS = 5_000;
const MAX_CHOICES = 500;

export async function reportOf(
  services: Using<"definitions" | "lake" | "withEngineSession">,
  { jobId, filters: given, language }: ReportRequest,
  caller: Caller,
): Promise<Report> {
  const job = await services.lake.jobs.get(jobId, caller);
  requireResults(job);
  const { type, book, published, manifest } = job.status;
  const definition = findJobType(services.definitions, type);
  const spec = definition.report ?? plainReport(definition, job, language);
  const period = periodOf(job.status.period);
  const filters = filtersOf(given, spec, period.name);
  const isCurrent = (await services.lake.publications(book, type).read())
    .inForce(period.name)
    .some((publication) => publication.jobId === jobId);
  const standing = published
    ? isCurrent
      ? "current"
      : "replaced"
    : manifest.request.correction
      ? "correction"
      : "unpublished";
  return services.withEngineSession(async ({ spark }) => {
    const kept = await KeptRows.open(job, definition, services.lake, spark, caller);
    const show: Reporting["show"] = (rows, block) => blockOf(rows, block, kept, language);
    const reporting = {
      kept,
      filters,
      show,
      say: sayIn(language),
      period,
      params: manifest.request.params,
      publishedPeriods: [],
      opening: manifest.opening,
    };
    const [offered, blocks] = await Promise.all([
      Promise.all(
        Object.entries(spec.filters ?? {}).map(([name, filter]) => describeFilter(name, filter, reporting, language)),
      ),
      Promise.resolve(spec.build(reporting)).then((all) => Promise.all(all)),
    ]);
    return {
      jobId,
      type,
      book,
      period: period.name,
      currency: job.status.warnings.some(({ code }) => code === OTHER_CURRENCY) ? undefined : manifest.currency,
      standing,
      filters: offered.flat(),
      blocks: blocks.filter((block) => block !== false),
    };
  });
}

function filtersOf(given: readonly string[], { filters = {} }: ReportSpec, month: string): Record<string, string> {
  const entries = given.map((pair) => {
    const [, name = "", value = ""] = /^([^=]+)=(.+)$/s.exec(pair) ?? refuse(`Write the filter ${pair} as NAME=VALUE.`);
    if (!Object.hasOwn(filters, name)) refuse(unknownName("filter", name, Object.keys(filters)));
    const { firstDay, lastDay } = periodOf(month);
    const isDay = /^\d{4}-\d\d-\d\d$/.test(value) && value >= firstDay && value <= lastDay;
    if (!filters[name]?.from && !isDay) refuse(`Give ${name} as a day from ${firstDay} to ${lastDay}.`);
    return [name, value];
  });
  const chosen = Object.fromEntries(entries);
  if (Object.keys(chosen).length < entries.length) refuse("Give each filter once.");
  if (chosen.from > chosen.to) refuse("Give a `from` that is not after `to`.");
  return chosen;
}

async function describeFilter(
  name: string,
  { from, label }: FilterSpec,
  { kept, filters, say }: Reporting,
  language: Language,
): Promise<ReportFilter[]> {
  const filter = { name, label: label ? say(...label) : labelOf(name, language), value: filters[name] ?? null };
  if (!from) return [filter];
  if (!kept.has(from, name) || kept.isEncrypted(from, name)) return [];
  const values = kept.frame(from).select(name).filter(col(name).isNotNull()).distinct().orderBy(name);
  const { rows, isCut } = await kept.list(values, MAX_CHOICES);
  const choices = rows.map((row) => String(row[name]));
  if (filter.value !== null && !isCut && !choices.includes(filter.value))
    refuse(unknownName(name, filter.value, choices));
  return [{ ...filter, choices }];
}

async function blockOf(source: DataFrame | JsonRow[], spec: BlockSpec, kept: Kept, language: Language): Promise<Block> {
  const { columns, limit = USUAL_ROWS, codes = [], details, ...rest } = spec;
  const described = (shown: ShownColumns): ReportColumn[] =>
    Object.entries(shown).map(([name, own]) =>
      typeof own === "string"
        ? { name, type: own, label: labelOf(name, language) }
        : { name, type: own[0], label: own[1] },
    );
  const { rows, isCut } =
    source instanceof DataFrame ? await kept.list(source, Math.min(limit, MAX_ROWS)) : { rows: source, isCut: false };
  const names = [...new Set([...Object.keys(columns), ...(spec.explain?.key ?? [])])];
  const labelled = (row: JsonRow): JsonRow =>
    Object.fromEntries(codes.filter((name) => row[name]).map((name) => [name, labelOf(String(row[name]), language)]));
  return {
    ...rest,
    columns: described(columns),
    rows: rows.map((row) => ({ ...only(row, names), ...labelled(row) })),
    isCut,
    details: details && { ...details, columns: described(details.columns) },
  };
}

function plainReport({ headline }: JobDefinition, { status: { summary } }: JobRecord, language: Language): ReportSpec {
  const typesOf = <T>(all: Readonly<Record<string, T>>, typeOf: (one: T) => CellType): ShownColumns =>
    Object.fromEntries(Object.entries(all).map(([name, one]) => [name, typeOf(one)]));
  return {
    build: ({ kept, show, say }) => [
      Object.keys(summary).length > 0 &&
        show([summary], {
          title: say("Summary", "Resumen"),
          columns: typesOf(summary, typeOfFigure),
          chart: { kind: "figures" },
        }),
      ...headline
        .filter((table) => kept.has(table))
        .map(async (table) => {
          const { rows, isCut } = await kept.find(table, {}, table.orderBy ?? table.key);
          const columns = typesOf(table.columns, ({ kind }: FieldSpec) => cellTypeOf(kind));
          const explain = { table: table.name, key: [...table.key] };
          return {
            ...(await show(rows, {
              title: labelOf(table.name, language),
              note: table.description,
              columns,
              explain,
              isWide: true,
            })),
            isCut,
          };
        }),
    ],
  };
}
