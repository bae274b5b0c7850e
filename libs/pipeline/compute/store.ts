// Writes the rows that outlast an attempt.
import { join } from "node:path";
import type { Table } from "#definition";
import { type Encryption, ROW_NUMBER, SCRATCH, type StoredRows, type StoredTable } from "#lake";
import { callFunction, col, type DataFrame, type ExecuteOptions, lit, rowNumber, Window } from "#spark-connect";
import type { Workspace } from "./workspace.ts";

export interface Written<Stored extends StoredRows> {
  stored: Stored;
  /** In the clear, until the attempt ends. */
  rows: DataFrame;
}

type Shape = Pick<StoredTable, "columns" | "orderBy" | "partitionBy">;

const JOB_ID = "job_id";

export function shapeOf({ columns, key, orderBy = key, partitionBy = [] }: Table): Shape {
  return { columns: Object.keys(columns), orderBy: [...orderBy], partitionBy: [...partitionBy] };
}

export async function storeTable(
  workspace: Workspace,
  frame: DataFrame,
  name: string,
  shape: Shape,
  options?: ExecuteOptions,
): Promise<Written<StoredTable>> {
  const stamped = frame.withColumn(JOB_ID, lit(workspace.tracker.status.id));
  const { stored, rows } = await storeRows(workspace, stamped, name, options, shape.orderBy);
  const fields = stored.fields.filter((field) => field.name !== JOB_ID);
  // Encrypted values do not sort, so such a table keeps the order that its rows had in the clear.
  const orderBy = stored.encryption ? [ROW_NUMBER] : shape.orderBy;
  return { stored: { ...stored, ...shape, fields, orderBy, hasJobId: true }, rows: rows.drop(JOB_ID) };
}

export async function storeRows(
  workspace: Workspace,
  frame: DataFrame,
  name: string,
  options?: ExecuteOptions,
  orderBy?: readonly string[],
): Promise<Written<StoredRows>> {
  const { lake, spark, folder, encrypted } = workspace;
  const secret = encrypted.length === 0 ? [] : (await frame.schema()).filter((field) => encrypted.includes(field.name));
  if (secret.length === 0) {
    const stored = await lake.files.write(frame, join(folder, name), options);
    return { stored, rows: lake.files.read(spark, stored) };
  }
  const other = secret.find(({ type }) => type !== "string");
  if (other) throw new TypeError(`${name}.${other.name} is not text, so it cannot be encrypted.`);

  const number = orderBy ? rowNumber().over(Window.orderBy(...orderBy)) : callFunction("monotonically_increasing_id");
  const scratch = join(folder, SCRATCH, "clear", name);
  const copy = await lake.files.write(frame.withColumn(ROW_NUMBER, number.cast("bigint")), scratch, {
    ...options,
    isWorkingCopy: true,
  });
  const clear = lake.files.read(spark, copy);
  const encryption = { keyId: String(lake.keys.currentId), columns: secret.map((field) => field.name) };
  const sealed = copy.rows === 0 ? clear : await withCiphertexts(clear, encryption, `${scratch}.csv`, workspace);
  const stored = await lake.files.write(sealed.select(...copy.fields.map((field) => field.name)), join(folder, name));
  if (stored.rows !== copy.rows) throw new Error(`${name} had ${copy.rows} rows, and ${stored.rows} once encrypted.`);
  return { stored: { ...stored, encryption }, rows: clear.drop(ROW_NUMBER) };
}

/** Node streams just these columns, since Sail's `aes_encrypt` takes one row at a time. So no engine sees the key. */
async function withCiphertexts(
  clear: DataFrame,
  { keyId, columns }: Encryption,
  file: string,
  { lake, spark }: Workspace,
): Promise<DataFrame> {
  const { encrypt } = lake.keys.cipher(keyId);
  async function* lines(): AsyncGenerator<Buffer> {
    for await (const rows of clear.select(ROW_NUMBER, ...columns).batches()) {
      const cells = rows.map((row) => [
        row[ROW_NUMBER],
        ...columns.map((name) => (row[name] === null ? "" : encrypt(String(row[name])))),
      ]);
      yield Buffer.from(cells.map((line) => `${line.join(",")}\n`).join(""));
    }
  }
  await lake.files.at(file).write(lines(), { durable: false });
  const fields = [{ name: ROW_NUMBER, type: "bigint" }, ...columns.map((name) => ({ name, type: "string" }))];
  const ciphertexts = spark.read
    .schema(fields)
    .csv(lake.files.enginePath(file))
    .select(ROW_NUMBER, ...columns.map((name) => callFunction("nullif", col(name), "").alias(name)));
  return clear.drop(...columns).join(ciphertexts, [ROW_NUMBER], "inner");
}
