// What is compared with what: two jobs' tables, or one job's table and another system's file.

import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { type Caller, type InputSpec, Refusal, refuse, type TableComparison } from "#contract";
import { input, type JobDefinition } from "#definition";
import { readWhole } from "#inputs";
import type { Lake } from "#lake";
import { CORRECTIONS, type JobRecord, publishedFields, ROW_NUMBER, type StoredTable } from "#lake";
import type { EngineSession, Using } from "#periods";
import { tableOf } from "#results";
import { callFunction, col, type DataFrame } from "#spark-connect";
import type { Shape } from "./differences.ts";

export interface Sides extends Pick<TableComparison, "name" | "onlyIn" | "ignored">, Shape {
  before: DataFrame;
  after: DataFrame;
  /** The columns whose values the caller may not see. */
  hidden: readonly string[];
  isSkipped?: boolean;
}

function keyOfTable({ tables, payees }: JobDefinition, name: string, { columns }: StoredTable): readonly string[] {
  const table =
    tables.find((candidate) => candidate.name === name) ?? (name === CORRECTIONS.table ? payees?.table : undefined);
  return table?.key.every((column) => columns.includes(column)) ? table.key : columns;
}

export async function sidesOfJobs(
  lake: Lake,
  session: EngineSession,
  definition: JobDefinition,
  [first, second]: [JobRecord, JobRecord],
  name: string,
  caller: Caller,
): Promise<Sides> {
  const [own, other] = [first, second].map(({ tables }) => (Object.hasOwn(tables, name) ? tables[name] : undefined));
  const shape = own ?? other ?? tableOf(first, name);
  const [before = { ...shape, rows: 0 }, after = { ...shape, rows: 0 }] = [own, other];
  const shared = publishedFields(before).filter((field) =>
    publishedFields(after).some(({ name, type }) => name === field.name && type === field.type),
  );
  const isShared = (column: string): boolean => shared.some((field) => field.name === column);
  const key = keyOfTable(definition, name, shape).filter(isShared);
  return {
    name,
    onlyIn: own ? (other ? undefined : "before") : "after",
    ignored: [...new Set([...before.columns, ...after.columns])].filter((column) => !isShared(column)),
    key,
    values: shared.filter((field) => !key.includes(field.name)),
    before: await inTheClear(lake, session, before),
    after: await inTheClear(lake, session, after),
    hidden: caller.decrypt ? [] : [before, after].flatMap(({ encryption }) => encryption?.columns ?? []),
  };
}

/** The job is `before`. The file needs the key, and is compared on whichever other columns it has. */
export async function sidesWithFile(
  services: Using<"lake" | "readingOf">,
  session: EngineSession,
  definition: JobDefinition,
  job: JobRecord,
  { name, source }: { name: string; source: InputSpec | string },
  caller: Caller,
): Promise<Sides> {
  const stored = tableOf(job, name);
  const table =
    definition.tables.find((candidate) => candidate.name === name) ??
    refuse(`Only one of ${definition.tables.map((own) => own.name).join(", ")} can be compared with a file.`);
  if (stored.encryption && !caller.decrypt)
    throw new Refusal("forbidden", `${name} is encrypted, so this needs a key that may decrypt.`);
  const columns = Object.entries(table.columns).map(([column, spec]) => [
    column,
    {
      ...spec,
      ...("range" in spec && { range: {} }),
      default: undefined,
      neededOn: undefined,
      mayBeEmpty: true,
      optional: !table.key.includes(column),
    },
  ]);
  const expected = input({ name, key: table.key, columns: Object.fromEntries(columns) });
  const file = await readWhole(await services.readingOf(session, job.status, expected, source));
  const others = publishedFields(stored).filter((field) => !table.key.includes(field.name));
  const values = others.filter((field) => file.columns.includes(field.name));
  const ignored = others.filter((field) => !values.includes(field)).map((field) => field.name);
  if (values.length === 0 && ignored.length > 0) {
    refuse(`The file has the key of ${name}, but none of ${ignored.join(", ")}. Name its columns under \`columns\`.`);
  }
  return {
    name,
    ignored,
    key: table.key,
    values,
    before: await inTheClear(services.lake, session, stored),
    after: file.rows,
    hidden: [],
  };
}

/** Equal values have different ciphertexts. Like a job's own, this copy lasts only as long as the work. */
async function inTheClear(lake: Lake, { spark, scratch }: EngineSession, table: StoredTable): Promise<DataFrame> {
  const rows = await lake.files.open(spark, table);
  if (!table.encryption || table.rows === 0) return rows;
  const { columns, keyId } = table.encryption;
  const { decrypt } = lake.keys.cipher(keyId);
  async function* lines(): AsyncGenerator<Buffer> {
    for await (const batch of rows.select(ROW_NUMBER, ...columns).batches()) {
      const inHex = (stored: unknown): string =>
        stored === null ? "" : Buffer.from(decrypt(String(stored))).toString("hex");
      yield Buffer.from(
        batch.map((row) => `${[row[ROW_NUMBER], ...columns.map((name) => inHex(row[name]))].join(",")}\n`).join(""),
      );
    }
  }
  const file = join(scratch, `${randomUUID()}.csv`);
  await lake.files.at(file).write(lines(), { durable: false });
  const clear = spark.read
    .schema([{ name: ROW_NUMBER, type: "bigint" }, ...columns.map((name) => ({ name, type: "string" }))])
    .csv(lake.files.enginePath(file))
    .select(
      ROW_NUMBER,
      ...columns.map((name) =>
        callFunction("unhex", callFunction("nullif", col(name), ""))
          .cast("string")
          .alias(name),
      ),
    );
  return rows.drop(...columns).join(clear, [ROW_NUMBER], "inner");
}
