// PostgreSQL, Oracle and SQL Server, through Knex.
import type { Knex } from "knex";
import type { DatabaseConnection } from "#config";
import { loadOptional, messageOf } from "#contract";

const CONNECT_TIMEOUT_MS = 20_000;
const SILENT = { warn() {}, error() {}, deprecate() {}, debug() {} };

/** Commits when `work` returns. Aborting closes the connection, which is what ends a query that is slow to answer. */
export async function inTransaction<T>(
  connection: DatabaseConnection,
  signal: AbortSignal,
  work: (transaction: Knex) => Promise<T>,
): Promise<T> {
  const { default: knex } = await loadOptional("knex", () => import("knex"));
  const settings = { pool: { min: 0, max: 1 }, log: SILENT, compileSqlOnError: false };
  const database = knex({ ...(await driverOf(connection)), ...settings } as Knex.Config);
  const { client } = database;
  let session: unknown;
  const hangUp = (): unknown => session && client.destroyRawConnection(session);
  signal.addEventListener("abort", hangUp);
  try {
    session = await client.acquireConnection();
    signal.throwIfAborted();
    return await database.transaction(work, { connection: session });
  } finally {
    signal.removeEventListener("abort", hangUp);
    if (session) await client.releaseConnection(session);
    await database.destroy();
  }
}

/** Knex puts the query before the database's own words. */
export function reasonOf(error: unknown): string {
  return messageOf(error).replace(/^.* - /s, "") || String((error as { code?: string }).code);
}

async function driverOf(connection: DatabaseConnection): Promise<Knex.Config> {
  if (connection.type === "oracle") {
    await loadOptional("oracledb", () => import("oracledb" as string));
    const { connectString, user, password } = connection;
    return { client: "oracledb", connection: { connectString, user, password } };
  }
  if (connection.type === "sqlserver") {
    await loadOptional("tedious", () => import("tedious" as string));
    const { host: server, port, database, user, password, trustServerCertificate } = connection;
    const options = { encrypt: true, trustServerCertificate, requestTimeout: 0 };
    return { client: "mssql", connection: { server, port, database, user, password, options } };
  }
  await loadOptional("pg", () => import("pg" as string));
  const url = new URL(connection.url);
  if (connection.password !== undefined) url.password = encodeURIComponent(connection.password);
  const settings = { connectionString: url.href, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, keepAlive: true };
  return { client: "pg", connection: settings };
}
