import type { Knex } from "knex";
import type { Config, DatabaseConnection } from "#config";
import { type JobStatus, type LoadStatus, Refusal, refuse } from "#contract";
import { inTransaction, reasonOf } from "#database";
import { decimalOf, type Engine } from "#engine";
import { connectionOf, tableNameParts } from "#inputs";
import { type Lake, PeriodRows } from "#lake";
import { type Field, type Row, SparkError } from "#spark-connect";
import { DIALECTS, type Dialect } from "./dialects.ts";

interface Loading {
  lake: Lake;
  engine: Engine;
  connections: Config["connections"];
  limits: Config["limits"];
}

/** The columns that a load adds, with their lengths. */
const OWN_COLUMNS = { book: 64, period: 7, job_id: 36 };

export function targetOf(
  to: string,
  connections: Config["connections"],
): { connection: DatabaseConnection; name: string } {
  const { connection, path } = connectionOf(to, connections, "postgres", "oracle", "sqlserver");
  return { connection, name: tableNameParts(path).join(".") };
}

/**
 * Replaces a book's period in a database, in one transaction, and gives the number of rows. It loads what is in force
 * once it holds the table's lock, so a load that comes late cannot bring back older figures.
 */
export async function loadPeriod(
  { lake, engine, connections, limits }: Loading,
  { book, type, period }: Pick<JobStatus, "book" | "type" | "period">,
  { table, to }: LoadStatus,
  stopping: AbortSignal,
): Promise<number> {
  const { connection, name } = targetOf(to, connections);
  const dialect = DIALECTS[connection.type];
  const log = lake.publications(book, type);
  const history = await log.read();
  if (!PeriodRows.of(history, period, table)) return 0;
  const overdue = AbortSignal.timeout(limits.jobMinutes * 60_000);
  const signal = AbortSignal.any([stopping, overdue]);

  async function replace(transaction: Knex): Promise<number> {
    for (const setting of dialect.settings) await transaction.raw(setting);
    if (dialect.lockName) await transaction.raw(dialect.lockName, [name]);
    await prepareTable(transaction, dialect, name, history.fieldsOf(table), history.gainedBy(table));
    await transaction.raw(dialect.lock, [name]);
    const rows = PeriodRows.of(await log.read(), period, table) as PeriodRows;
    await transaction(name).where({ book, period }).delete();
    const rowsPerInsert =
      Math.floor(dialect.valuesPerInsert / (rows.fields.length + Object.keys(OWN_COLUMNS).length)) || 1;
    let count = 0;
    await engine.withSession(
      async (spark) => {
        for await (const batch of (await rows.open(lake.files, spark)).batches()) {
          count += batch.length;
          while (batch.length > 0)
            await transaction(name).insert(batch.splice(0, rowsPerInsert).map((row) => valuesOf(row, book)));
        }
        await lake.files.requireNoneLost(spark);
      },
      { signal },
    );
    return count;
  }

  return inTransaction(connection, signal, replace).catch((error: unknown) => {
    if (overdue.aborted) throw new Error(`It took over ${limits.jobMinutes} minutes. Raise limits.jobMinutes.`);
    throw error instanceof Refusal || error instanceof SparkError ? error : new Error(reasonOf(error));
  });
}

function valuesOf(row: Row, book: string): Row {
  const values = Object.entries(row).map(([name, value]) => [name, typeof value === "bigint" ? String(value) : value]);
  return { book, ...Object.fromEntries(values) };
}

/** Creates the table, or adds the columns that the result has `gained`. Refuses one that would round an amount. */
async function prepareTable(
  transaction: Knex,
  dialect: Dialect,
  name: string,
  fields: Field[],
  gained: string[],
): Promise<void> {
  const existing = new Map((await dialect.columnsOf(transaction, name)).map((column) => [column.name, column.type]));
  const types: Record<string, string> = dialect.types;
  const define = (table: Knex.TableBuilder, columns: Field[]): void => {
    for (const field of columns) table.specificType(field.name, types[field.type] ?? field.type);
  };
  if (existing.size === 0) {
    return transaction.schema.createTable(name, (table) => {
      for (const [column, length] of Object.entries(OWN_COLUMNS)) table.string(column, length).notNullable();
      define(table, fields);
      table.index(["book", "period"]);
    });
  }
  const missing = [...Object.keys(OWN_COLUMNS), ...fields.map((field) => field.name)].filter(
    (column) => !existing.has(column) && !gained.includes(column),
  );
  if (missing.length > 0)
    refuse(`${name} lacks the columns ${missing.join(", ")}. Add them, or load into a new table.`);
  const added = fields.filter((field) => !existing.has(field.name));
  if (added.length > 0) await transaction.schema.alterTable(name, (table) => define(table, added));
  for (const field of fields.filter((own) => !added.includes(own))) {
    const scale = decimalOf(field.type)?.scale;
    const type = String(existing.get(field.name));
    const [isExact, ownScale = scale] = /^(?:numeric|decimal|number)(?:\(\d+,(-?\d+)\))?$/i.exec(type) ?? [];
    if (scale !== undefined && (!isExact || Number(ownScale) < scale)) {
      refuse(`${name}.${field.name} is ${type}, which could round. Make it ${field.type}.`);
    }
  }
}
