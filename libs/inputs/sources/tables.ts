// Sources that the engine reads whole: Delta tables, its catalog, and the book's published results.
import { mkdir, realpath, symlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { JobFailure, type ManifestTable, nameKey, Refusal, unknownName } from "#contract";
import { QUARANTINE_TABLE } from "#definition";
import { isPlainPath } from "#engine";
import { CORRECTIONS, type History, latestDeltaVersion } from "#lake";
import { type DataFrame, type Field, lit, SparkQueryError, unionAll } from "#spark-connect";
import { isInBucket } from "#storage";
import { typedColumn } from "../formats/parquet.ts";
import { unreadable } from "../formats/unreadable.ts";
import type { Layout, Reading } from "../layout.ts";
import { requireFilesWithin } from "./delta-files.ts";
import { abovePartitions, type SourceTable } from "./kinds.ts";

/** Knex would take " as " for an alias. */
const TABLE_NAME = /^(?!.* as )[\p{L}\p{N}_$ -]+(\.[\p{L}\p{N}_$ -]+){0,2}$/iu;

/** `table`, `schema.table` or `catalog.schema.table`. */
export function tableNameParts(name: string): string[] {
  if (TABLE_NAME.test(name)) return name.split(".");
  throw new Refusal("invalid_request", `"${name}" is not a table's name. Write one such as sales.invoices.`);
}

/** Its Parquet files include rows that were since replaced. */
export function partOfDelta(table: string): Refusal {
  const remedy = "Give just that folder as the input, and choose its rows with `where`.";
  return new Refusal("invalid_request", `${table} is a Delta table, whose files cannot be read apart. ${remedy}`);
}

export function engineTable(
  manifest: ManifestTable,
  format: string,
  keeping: Layout["keeping"],
  read: (number: number) => DataFrame | Promise<DataFrame>,
): SourceTable {
  const { name, version } = manifest;
  return {
    identity: name,
    shortName: name,
    partitions: {},
    manifest,
    async open(number) {
      const frame = await read(number);
      const fields = await frame.schema().catch((error: unknown) => {
        throw error instanceof SparkQueryError ? unreadable(name, error.message) : error;
      });
      const part = { number, name, detected: { format, version } };
      return { parts: [part], frame, columns: fields.map(typedColumn), partitions: this.partitions, keeping };
    },
  };
}

/** Undefined where the folder, on a disk or in a bucket, is not one. Every scan reads the same version. */
export async function deltaTable(location: string, reading: Reading): Promise<SourceTable | undefined> {
  const { lake, spec, spark, scratch } = reading;
  const latest = await latestDeltaVersion(lake.storage.at(location));
  if (latest === undefined) {
    for (const above of new Set([abovePartitions(location), abovePartitions(dirname(location))])) {
      if ((await latestDeltaVersion(lake.storage.at(above))) !== undefined) throw partOfDelta(above);
    }
    if (spec.format !== "delta" && spec.version === undefined) return undefined;
    throw unreadable(location, "it is not a Delta table. Check the path, or leave `format` and `version` out.");
  }
  const { version = latest } = spec;
  if (version > latest) throw unreadable(location, `it has no version ${version}. The latest is ${latest}.`);
  await requireFilesWithin(lake.storage.at(location), reading);

  const isLocal = !isInBucket(location);
  const table = engineTable({ name: location, version }, "delta", "in place", async (number) => {
    const reader = spark.read.format("delta").option("versionAsOf", version);
    const link = lake.files.at(scratch, `${number}.delta`).location;
    if (!isLocal || isPlainPath(location) || isInBucket(link)) return reader.load(location);
    await mkdir(dirname(link), { recursive: true });
    await symlink(location, link);
    return reader.load(lake.files.enginePath(join(scratch, `${number}.delta`)));
  });
  return { ...table, identity: isLocal ? await realpath(location) : location.replace(/^s3a:|\/+$/g, "") };
}

export function catalogTable(uri: string, { spark, spec: { version } }: Reading): SourceTable {
  const reader = version === undefined ? spark.read : spark.read.option("versionAsOf", version);
  const frame = reader.table(...tableNameParts(uri.slice("table:".length)));
  return engineTable({ name: uri, version }, "table", version === undefined ? "changing" : "in place", () => frame);
}

export function resultNames(uri: string): { type: string; table: string } {
  const [, type, table] = /^result:(\w+)\/(\w+)$/.exec(uri) ?? [];
  if (type && table) return { type, table };
  throw new Refusal("invalid_request", `Write ${uri} as result:<job type>/<table>.`);
}

/** The job's own period, unless `where` chooses among them all: most inputs would count every period they were given. */
export async function publishedResult(
  uri: string,
  { lake, book, spark, spec, context }: Reading,
): Promise<SourceTable> {
  const { type, table } = resultNames(uri);
  const log = await lake.publications(book, type).read();
  const choosesPeriods = spec.where?.some(({ column }) => nameKey(column) === "period");
  const inForce = (history: History) => (choosesPeriods ? history.current() : history.inForce(context.period.name));
  const missing = (why: string): JobFailure => new JobFailure("missing_input", `Cannot read ${uri}. ${why}`);
  if (inForce(log).length === 0) {
    const others = log.periods.length > 0 ? `, or choose with \`where\` on period: ${log.periods.join(", ")}` : "";
    throw missing(`The book "${book}" has not published ${type} for ${context.period.name}. Run that first${others}.`);
  }

  const isCorrections = table === CORRECTIONS.table && !log.tableNames.includes(table);
  const history = isCorrections ? log.corrections() : log;
  const current = inForce(history).filter(({ tables }) => !isCorrections || table in tables);
  const frames = current.flatMap(({ period, jobId, parts, tables }) => {
    const stored = Object.hasOwn(tables, table) ? tables[table] : undefined;
    if (!stored) return [];
    // The job that reads them would store an encrypted column in the clear.
    const clear = history.fieldsOf(table).filter(({ name }) => !stored.encryption?.columns.includes(name));
    const rows = lake.files.openColumns(spark, stored, clear, parts);
    return rows.then((own) => own.withColumns({ period: lit(period), job_id: lit(jobId) }));
  });
  if (frames.length === 0 && isCorrections)
    frames.push(Promise.resolve(spark.createDataFrame([], fieldsOfCorrections(log))));
  if (frames.length === 0) throw missing(unknownName("table", table, Object.keys(current.at(-1)?.tables ?? {})));
  const rows = unionAll(await Promise.all(frames));
  return engineTable({ name: uri, jobs: current.map(({ jobId }) => jobId) }, "result", "in place", () => rows);
}

/** Until the first correction is approved, its columns are known only to be among those of the job's tables. */
function fieldsOfCorrections(log: History): Field[] {
  const known = log.corrections().fieldsOf(CORRECTIONS.table);
  const all = [
    { name: CORRECTIONS.column, type: "int" },
    ...(known.length > 0
      ? known
      : log.tableNames.filter((name) => name !== QUARANTINE_TABLE).flatMap((name) => log.fieldsOf(name))),
    ...["period", "job_id"].map((name) => ({ name, type: "string" })),
  ];
  return [...new Map(all.map((field) => [field.name, field])).values()];
}
