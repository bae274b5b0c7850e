import { createHash } from "node:crypto";
import type { Knex } from "knex";
import type { DatabaseConnection } from "#config";
import { JobFailure, type ManifestTable, Outage, Refusal } from "#contract";
import { inTransaction, reasonOf } from "#database";
import { stagedLayouts, stageTypedRows, stagingFor, type TypedRow } from "../formats/staging.ts";
import { unreadable } from "../formats/unreadable.ts";
import type { Layout, Reading, SourceAccess } from "../layout.ts";
import { connectionOf } from "./connections.ts";
import { type DatabaseColumn, DIALECTS, type Dialect, type TextRow } from "./dialects.ts";
import type { SourceTable } from "./kinds.ts";
import { tableNameParts } from "./tables.ts";

/** The network's codes, and PostgreSQL's and Oracle's for a connection that was lost or is refused for now. */
const PASSING =
  /^(E[A-Z_]{4,}|08...|53300|57P0.|NJS-5\d\d|ORA-(0311[34]|125\d\d))$|connection (terminated|error)|timeout/i;

type Readable = Exclude<DatabaseConnection, { type: "sqlserver" }>;

export function databaseOf(uri: string, { connections }: SourceAccess): { connection: Readable; table: string } {
  const { connection, path } = connectionOf(uri, connections, "postgres", "oracle");
  return { connection, table: tableNameParts(path).join(".") };
}

/** A table or a view, streamed into the lake by one query. */
export function databaseTable(uri: string, reading: Reading): SourceTable {
  const { connection, table } = databaseOf(uri, reading);
  const manifest: ManifestTable = { name: uri };

  async function copy(transaction: Knex, dialect: Dialect, number: number): Promise<Layout> {
    const columns = await dialect.columnsOf(transaction, table);
    if (columns.length === 0) throw unreadable(uri, "there is no such table. Check its name, in the case that it has.");
    const { staging, enginePath } = stagingFor({ number, name: uri }, reading);
    const hash = createHash("sha256");
    async function* batches(): AsyncGenerator<TypedRow[]> {
      for await (const rows of rowsOf(transaction, dialect, table, columns)) {
        hash.update(rows.map(({ cells }) => JSON.stringify(cells)).join(""));
        yield rows;
      }
    }
    const { rows, ...staged } = await stageTypedRows(
      columns.map(({ name }) => name),
      batches(),
      { ...staging, isTable: true },
    );
    Object.assign(manifest, { rows, sha256: hash.digest("hex") });
    const part = { number, name: uri, detected: { format: connection.type, rows } };
    const [layout] = stagedLayouts([{ ...staged, part, enginePath, partitions: {} }], reading.spark) as [Layout];
    // A table's rows have no lines, so errors name them by their key.
    return { ...layout, origin: undefined };
  }

  async function open(number: number): Promise<Layout> {
    const dialect = DIALECTS[connection.type];
    return inTransaction(connection, reading.signal, async (transaction) => {
      for (const setting of dialect.settings) await transaction.raw(setting);
      return copy(transaction, dialect, number);
    }).catch((error: unknown) => {
      throw error instanceof JobFailure || error instanceof Refusal ? error : explained(error, uri);
    });
  }
  return { identity: uri, shortName: uri, partitions: {}, manifest, open };
}

async function* rowsOf(
  transaction: Knex,
  dialect: Dialect,
  table: string,
  columns: DatabaseColumn[],
): AsyncGenerator<TypedRow[]> {
  // Quoted here, because Knex would take a dot or an " as " in a column's name for syntax.
  const quoted = (name: string): string => `"${name.replaceAll('"', '""').replaceAll("?", "\\?")}"`;
  const texts = columns.map(({ name, asText }, index) =>
    transaction.raw(`${asText.replace("??", () => quoted(name))} as "${index}"`),
  );
  const cellsOf = (row: TextRow): TypedRow["cells"] =>
    columns.map(({ kind }, index) => ({ kind, text: row[index] ?? "" }));
  let line = 0;
  for await (const rows of dialect.batchesOf(transaction, transaction(table).select(texts))) {
    yield rows.map((row) => ({ line: ++line, cells: cellsOf(row) }));
  }
}

function explained(error: unknown, uri: string): Error {
  const { code = "" } = error as { code?: string };
  const reason = reasonOf(error);
  if (PASSING.test(code) || PASSING.test(reason)) {
    return new Outage(`Cannot reach ${uri}: ${reason}. Check that the database is up, and the connection's address.`);
  }
  const isSignIn = /^(28...|3D000|ORA-01017)$/.test(code);
  const remedy = isSignIn
    ? "Check the connection's settings."
    : "Check the table's name and case, and who may read it.";
  return unreadable(uri, `${reason}. ${remedy}`);
}
