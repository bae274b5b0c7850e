import { join } from "node:path";
import {
  type Caller,
  type Comparison,
  type DifferingRow,
  type InputSpec,
  type JsonRow,
  refuse,
  type TableComparison,
} from "#contract";
import { only } from "#definition";
import { toJsonRow } from "#engine";
import type { Lake } from "#lake";
import { CORRECTIONS } from "#lake";
import { addedUp, negated, signOf } from "#money";
import type { EngineSession, Using } from "#periods";
import { csv, type PageRequest, requireResults } from "#results";
import type { DataFrame, Row } from "#spark-connect";
import { findJobType } from "#submissions";
import { causesBetween } from "./causes.ts";
import { differencesBetween, isFigure, SIDES, sided, totalsOf, withAmountsBetween } from "./differences.ts";
import { type Sides, sidesOfJobs, sidesWithFile } from "./sides.ts";

/** A job, with another job or with a file. */
export type Compared = { jobId: string } & (
  | { otherId: string; table?: string }
  | { table: string; source: InputSpec | string }
);

const MASK = "***";

export async function compare(
  services: Using<"definitions" | "lake" | "withEngineSession" | "readingOf">,
  compared: Compared,
  page: PageRequest,
  caller: Caller,
): Promise<Comparison> {
  const { causes, names, sidesOf } = await prepare(services, compared, caller);
  const tables = await services.withEngineSession(async (session) => {
    const done: TableComparison[] = [];
    for (const name of names) done.push(await compareTable(services.lake, session, await sidesOf(session, name), page));
    return done;
  });
  return { equal: tables.every(({ equal }) => equal), causes, tables };
}

/** Every row of one table that differs. */
export async function differencesAsCsv(
  services: Using<"definitions" | "lake" | "streamFromEngine" | "readingOf">,
  compared: Compared,
  caller: Caller,
): Promise<AsyncIterable<string | Uint8Array>> {
  const { sidesOf } = await prepare(services, compared, caller);
  const name = compared.table ?? refuse("Name the table whose differences the CSV is to hold.");
  return services.streamFromEngine(async function* (session) {
    const sides = await sidesOf(session, name);
    const columns = [
      { name: "change", from: "_change", type: "string" },
      ...(await sides.before.select(...sides.key).schema()).map((field) => ({ ...field, from: field.name })),
      ...sides.values.flatMap((field) =>
        [...SIDES, ...(isFigure(field) ? ["difference"] : [])].map((side) => ({
          name: `${field.name}_${side}`,
          from: sided(field.name, side),
          type: field.type,
        })),
      ),
    ];
    async function* batches(): AsyncGenerator<Row[]> {
      for await (const rows of inOrder(differencesBetween(sides.before, sides.after, sides), sides).batches()) {
        yield rows
          .map((row) => masked(toJsonRow(row), sides))
          .map((row) => Object.fromEntries(columns.map((column) => [column.name, row[column.from] ?? null])));
      }
    }
    yield* csv.encode({ name, fields: columns, rows: 0, raw: false }, batches());
  });
}

async function prepare(services: Using<"definitions" | "lake" | "readingOf">, compared: Compared, caller: Caller) {
  const job = await services.lake.jobs.get(compared.jobId, caller);
  const definition = findJobType(services.definitions, job.status.type);
  requireResults(job);
  if ("source" in compared) {
    const sidesOf = (session: EngineSession, name: string) =>
      sidesWithFile(services, session, definition, job, { name, source: compared.source }, caller);
    return { causes: [], names: [compared.table], sidesOf };
  }
  const other = await services.lake.jobs.get(compared.otherId, caller);
  requireResults(other);
  if (other.status.type !== job.status.type)
    refuse(`A ${job.status.type} job cannot be compared with a ${other.status.type} job.`);
  return {
    causes: causesBetween(job.status.manifest, other.status.manifest),
    names: compared.table ? [compared.table] : Object.keys({ ...job.tables, ...other.tables }),
    async sidesOf(session: EngineSession, name: string): Promise<Sides> {
      const sides = await sidesOfJobs(services.lake, session, definition, [job, other], name, caller);
      // With `ledger: false` on one side, every row of the other would be reported, though no figure differs.
      const isOptional =
        name === CORRECTIONS.table || definition.tables.some((table) => table.name === name && table.when);
      return { ...sides, isSkipped: sides.onlyIn && isOptional && !compared.table };
    },
  };
}

async function compareTable(
  lake: Lake,
  { spark, scratch }: EngineSession,
  sides: Sides,
  { limit, cursor = 0 }: PageRequest,
): Promise<TableComparison> {
  const { name, onlyIn, ignored } = sides;
  const same = {
    name,
    equal: true,
    onlyIn,
    ignored,
    added: 0,
    removed: 0,
    changed: 0,
    totals: {},
    items: [],
    next: null,
  };
  if (sides.isSkipped) return same;
  const found = differencesBetween(sides.before, sides.after, sides);
  const stored = await lake.files.write(found, join(scratch, `${name}.differences`), { isWorkingCopy: true });
  if (stored.rows === 0) return same;

  const differences = lake.files.read(spark, stored);
  const [sums, rows] = await Promise.all([
    totalsOf(differences, sides).collect(),
    inOrder(differences, sides).offset(cursor).limit(limit).collect(),
  ]);
  const byChange = sums.map(toJsonRow);
  const totals = Object.fromEntries([
    ...byChange.map((row) => [row._change, totalOf([row], sides)]),
    ["all", totalOf(byChange, sides)],
  ]);
  return {
    ...same,
    ...Object.fromEntries(byChange.map((row) => [row._change, row._rows])),
    equal: false,
    totals,
    items: rows.map((row) => describeRow(masked(toJsonRow(row), sides), sides)),
    next: cursor + limit < stored.rows ? String(cursor + limit) : null,
  };
}

function inOrder(differences: DataFrame, sides: Sides): DataFrame {
  return withAmountsBetween(differences, sides).orderBy(...sides.key, "_place");
}

function masked(row: JsonRow, { hidden }: Sides): JsonRow {
  const names = hidden.flatMap((name) => [name, ...SIDES.map((side) => sided(name, side))]).filter((name) => row[name]);
  return { ...row, ...Object.fromEntries(names.map((name) => [name, MASK])) };
}

function describeRow(row: JsonRow, { key, values }: Sides): DifferingRow {
  const change = row._change as DifferingRow["change"];
  const side = (which: string): JsonRow =>
    Object.fromEntries(values.map(({ name }) => [name, row[sided(name, which)] ?? null]));
  return {
    change,
    key: only(row, key),
    before: change === "added" ? null : side("before"),
    after: change === "removed" ? null : side("after"),
    difference: Object.fromEntries(Object.entries(side("difference")).filter(([, amount]) => signOf(amount) !== 0)),
  };
}

function totalOf(sums: JsonRow[], { values }: Sides): TableComparison["totals"]["all"] {
  const each = (total: (name: string) => string): JsonRow =>
    Object.fromEntries(values.filter(isFigure).map(({ name }) => [name, total(name)]));
  const side = (name: string, which: string): string =>
    addedUp(
      sums.map((row) => row[sided(name, which)]),
      0,
    );
  return {
    rows: sums.reduce((total, row) => total + Number(row._rows), 0),
    before: each((name) => side(name, "before")),
    after: each((name) => side(name, "after")),
    difference: each((name) => addedUp([side(name, "after"), negated(side(name, "before"))], 0)),
  };
}
