// What a load must say in each database's own words. Values travel as text, so that no driver makes a float of them.
import type { Knex } from "knex";
import type { DatabaseConnection } from "#config";

export interface Dialect {
  /** Run first in the transaction. */
  settings: string[];
  /** Keeps two loads from both creating the table named `?`. Without it, the one that loses is tried again. */
  lockName?: string;
  /** Keeps other writers out of the table `??` until the commit. */
  lock: string;
  /** By the engine's name for the type. Decimals are the same everywhere. */
  types: Record<"string" | "bigint" | "boolean" | "date" | "timestamp_ntz", string>;
  valuesPerInsert: number;
  /** Each column's type, as in `numeric(18,2)`. */
  columnsOf(transaction: Knex, table: string): Promise<{ name: string; type: string }[]>;
}

export const DIALECTS: Record<DatabaseConnection["type"], Dialect> = {
  postgres: {
    settings: [
      // Under a stricter default, the delete would miss the rows of the load that held the lock before.
      "set transaction isolation level read committed",
      "set local lock_timeout = '1min'",
      // Frees the table from a worker that is frozen in its load.
      "set local idle_in_transaction_session_timeout = '10min'",
    ],
    lockName: "select pg_advisory_xact_lock(hashtext(?))",
    lock: "lock table ?? in share row exclusive mode",
    types: { string: "text", bigint: "bigint", boolean: "boolean", date: "date", timestamp_ntz: "timestamp" },
    valuesPerInsert: 10_000,
    async columnsOf(transaction, table) {
      const columns = "select attname as name, format_type(atttypid, atttypmod) as type from pg_attribute";
      const quoted = transaction.raw("??", [table]).toQuery();
      return (await transaction.raw(`${columns} where attrelid = to_regclass(?) and attnum > 0`, [quoted])).rows;
    },
  },
  oracle: {
    settings: [
      "alter session set nls_numeric_characters = '.,'",
      "alter session set nls_date_format = 'YYYY-MM-DD'",
      "alter session set nls_timestamp_format = 'YYYY-MM-DD HH24:MI:SS.FF'",
    ],
    lock: "lock table ?? in exclusive mode wait 60",
    types: {
      string: "varchar2(4000)",
      bigint: "number(19)",
      boolean: "number(1)",
      date: "date",
      timestamp_ntz: "timestamp",
    },
    valuesPerInsert: 1_000,
    columnsOf(transaction, table) {
      const [name, owner = transaction.raw("sys_context('userenv', 'current_schema')")] = table.split(".").reverse();
      const type = transaction.raw(`data_type || nvl2(data_scale, '(38,' || data_scale || ')', '') as "type"`);
      return transaction("ALL_TAB_COLUMNS")
        .select("COLUMN_NAME as name", type)
        .where({ OWNER: owner, TABLE_NAME: name });
    },
  },
  sqlserver: {
    settings: ["set lock_timeout 60000"],
    lock: "select top 1 1 as locked from ?? with (tablockx, holdlock)",
    types: { string: "nvarchar(4000)", bigint: "bigint", boolean: "bit", date: "date", timestamp_ntz: "datetime2" },
    valuesPerInsert: 2_000,
    columnsOf(transaction, table) {
      const type = "concat(type_name(system_type_id), '(', precision, ',', scale, ')') as type";
      const quoted = transaction.raw("??", [table]).toQuery();
      return transaction.raw(`select name, ${type} from sys.columns where object_id = object_id(?)`, [quoted]);
    },
  },
};
