import {
  type Caller,
  type DownloadOptions,
  type JobFilter,
  type JobStatus,
  type JsonRow,
  LOCAL_USER,
  type Page,
  type PeriodStatus,
  Refusal,
  refuse,
  requireBook,
  sees,
  unknownName,
} from "#contract";
import type { JobDefinition } from "#definition";
import { type Engine, toJsonRow } from "#engine";
import { type JobLister, type JobRecord, type Lake, publishedFields, type StoredTable } from "#lake";
import { anyOf, type Column, callFunction, col, lit, lower, type Row } from "#spark-connect";
import { loadDownloadFormat } from "./downloads/index.ts";
import { describePeriod } from "./periods.ts";

export interface PageRequest {
  limit: number;
  /** The number of rows before the page. */
  cursor?: number;
}

interface TableRequest extends PageRequest {
  search?: string;
  /** A column, after a minus for the largest first. */
  sort?: string;
}

/** Reads jobs and their tables, always from a job's own files. */
export class Results {
  constructor(
    private readonly lake: Lake,
    private readonly engine: () => Promise<Engine>,
    private readonly lister: JobLister = lake.jobs,
    private readonly caller: Caller = LOCAL_USER,
  ) {}

  /** The same, kept to what this caller may see. */
  for(caller: Caller): Results {
    return new Results(this.lake, this.engine, this.lister, caller);
  }

  async status(jobId: string): Promise<JobStatus> {
    return this.lake.jobs.statusOf(await this.lake.jobs.get(jobId, this.caller));
  }

  async list(filter: JobFilter): Promise<Page<JobStatus>> {
    if (filter.book !== undefined) requireBook(this.caller, filter.book);
    const { items, next } = await this.lister.list(filter, this.caller);
    return { items: items.map((job) => this.lake.jobs.statusOf(job)), next };
  }

  async period(
    book: string,
    type: string,
    period: string,
    definitions?: readonly JobDefinition[],
  ): Promise<PeriodStatus> {
    requireBook(this.caller, book);
    return describePeriod({ book, type, period }, await this.lake.publications(book, type).read(), definitions);
  }

  /** Of every job type, the latest month first. */
  async periods(book: string, definitions?: readonly JobDefinition[]): Promise<PeriodStatus[]> {
    requireBook(this.caller, book);
    const byType = (await this.lake.publicationsOf(book)).map(async (log) => {
      const history = await log.read();
      return history.periods.map((period) => describePeriod({ book, type: log.type, period }, history, definitions));
    });
    return (await Promise.all(byType)).flat().sort((a, b) => b.period.localeCompare(a.period));
  }

  /** Those that have published. */
  async books(): Promise<string[]> {
    return (await this.lake.books()).filter((book) => sees(this.caller, book));
  }

  async page(jobId: string, name: string, { limit, cursor = 0, search, sort }: TableRequest): Promise<Page<JsonRow>> {
    const table = await this.table(jobId, name);
    const decrypt = this.decrypterOf(table);
    const clear = table.columns.filter((column) => !table.encryption?.columns.includes(column));
    const holds = (column: string): Column =>
      callFunction("contains", lower(col(column).cast("string")), lower(lit(String(search).normalize("NFC"))));
    const first = sort?.replace(/^-/, "");
    if (first && !clear.includes(first)) refuse(unknownName("column to sort by", first, clear));
    const order = [...(first ? [sort === first ? first : col(first).desc()] : []), ...table.orderBy];
    const read = (await this.engine()).withSession(async (spark) =>
      (await this.lake.files.open(spark, table))
        .filter(search ? anyOf(clear.map(holds)) : lit(true))
        .orderBy(...order)
        .offset(cursor)
        .limit(limit + 1)
        .select(...table.columns)
        .collect({ maxRows: limit + 1 })
        .finally(() => this.lake.files.requireNoneLost(spark)),
    );
    const rows = await this.unlessPruned(jobId, name, read);
    return {
      items: rows.slice(0, limit).map(decrypt).map(toJsonRow),
      next: rows.length > limit ? String(cursor + limit) : null,
    };
  }

  /** The table as a file, in pieces. A missing table or an engine that is down is reported before the first. */
  async download(jobId: string, name: string, options: DownloadOptions): Promise<AsyncIterable<string | Uint8Array>> {
    const table = await this.table(jobId, name);
    const format = await loadDownloadFormat(options.format);
    const fields = publishedFields(table);
    const download = { name, fields, rows: table.rows, raw: options.raw };
    const decrypt = this.decrypterOf(table);
    const engine = await this.engine();
    await engine.ping();
    const { check } = format;
    const checked = check
      ? engine.withSession(async (spark) => check(download, await this.lake.files.open(spark, table)))
      : this.lake.files.filesOf(table);
    await this.unlessPruned<unknown>(jobId, name, checked);
    return format.encode(download, this.batches(engine, table, decrypt));
  }

  private async *batches(engine: Engine, table: StoredTable, decrypt: (row: Row) => Row): AsyncGenerator<Row[]> {
    const spark = await engine.open();
    try {
      const sorted = (await this.lake.files.open(spark, table)).orderBy(...table.orderBy).select(...table.columns);
      for await (const rows of sorted.batches()) yield rows.map(decrypt);
      // Too late for a refusal, but a download that breaks off is not taken for a whole one.
      await this.lake.files.requireNoneLost(spark);
    } finally {
      await spark.stop();
    }
  }

  private decrypterOf({ encryption }: StoredTable): (row: Row) => Row {
    if (!encryption || !this.caller.decrypt) return (row) => row;
    const { decrypt } = this.lake.keys.cipher(encryption.keyId);
    return (row) => {
      for (const name of encryption.columns) if (typeof row[name] === "string") row[name] = decrypt(row[name]);
      return row;
    };
  }

  private async table(jobId: string, name: string): Promise<StoredTable> {
    return tableOf(await this.lake.jobs.get(jobId, this.caller), name);
  }

  /** Files that are gone because the table was pruned meanwhile are no damage. */
  private unlessPruned<T>(jobId: string, name: string, reading: Promise<T>): Promise<T> {
    return reading.catch(async (error: unknown) => {
      await this.table(jobId, name);
      throw error;
    });
  }
}

export function tableOf(job: JobRecord, name: string): StoredTable {
  const { tables, offenders = {} } = job;
  if (Object.hasOwn(offenders, name) && !job.status.prunedAt) return offenders[name] as StoredTable;
  requireResults(job);
  const table = Object.hasOwn(tables, name) ? tables[name] : undefined;
  if (!table) throw new Refusal("not_found", unknownName("table", name, Object.keys(tables)));
  return table;
}

export function requireResults({ status }: JobRecord): void {
  if (status.prunedAt) {
    throw new Refusal("gone", `The job's tables were pruned on ${status.prunedAt.slice(0, 10)}. Run it again.`);
  }
  if (status.state !== "succeeded" && !status.published) {
    throw new Refusal("conflict", `The job's state is ${status.state}. Only a job that succeeded has tables.`);
  }
}
