// A book may hold identifiers that reading now spells otherwise, such as 5071.0. Its spelling is kept, since a pass or a
// payee under two would be paid twice.
import { LakeDamage } from "#contract";
import { type Input, isCarried, type JobDefinition, type Node } from "#definition";
import { cleaned, withoutPointZero } from "#inputs";
import type { History, LakeFiles, Publication } from "#lake";
import {
  anyOf,
  broadcast,
  type Column,
  coalesce,
  col,
  type DataFrame,
  lit,
  named,
  rowNumber,
  type SparkSession,
  unionAll,
  Window,
  when,
} from "#spark-connect";

/** For each column that has any: rows of `_read`, as an input gives it, and `_kept`, as the book has it. */
export type Spellings = ReadonlyMap<string, DataFrame>;

/** The columns by which each table or step is matched with later jobs. */
export type Matched = ReadonlyMap<string, readonly string[]>;

export interface Book {
  history: History;
  files: LakeFiles;
  spark: SparkSession;
  /** Whether a table of this job is worth a look. All are, unless given. */
  mayHold?(table: string, job: Publication): boolean;
}

const [READ, KEPT] = ["_read", "_kept"];
const asRead = (text: Column): Column => withoutPointZero(cleaned(text));
/** The pattern is there to spare nearly every row the cleaning. */
const mayBeRespelt = (text: Column): Column => text.rlike("[^ -~]|^'|\\.0$");
const isRespelt = (text: Column): Column => mayBeRespelt(text).and(asRead(text).neq(text));

export function asReadToday(text: Column): Column {
  return when(mayBeRespelt(text), asRead(text)).otherwise(text);
}

export function matchedColumns({ inputs, payees }: JobDefinition, nodes: readonly Node[], more: Matched): Matched {
  const isIdentifier = (name: string): boolean => inputs.some(({ columns }) => columns[name]?.kind === "text");
  const matched = new Map<string, string[]>();
  const add = (table: string, names: readonly string[]): void => {
    matched.set(table, [...new Set([...(matched.get(table) ?? []), ...names.filter(isIdentifier)])]);
  };
  if (payees) add(payees.table.name, payees.table.key);
  for (const node of nodes) if (node.kind === "published" || isCarried(node)) add(node.name, Object.keys(node.columns));
  for (const [table, names] of more) add(table, names);
  return matched;
}

/** Every spelling that reading would change. */
export async function oldSpellings(matched: Matched, book: Book): Promise<Spellings> {
  return respeltAmong(await storedIdentifiers(matched, book));
}

async function respeltAmong(stored: readonly Stored[]): Promise<Spellings> {
  const odd = stored.map(({ rows, names }) =>
    rows.filter(anyOf(names.map((name) => isRespelt(col(name))))).select(lit(1)),
  );
  if (odd.length === 0 || !(await unionAll(odd).first())) return new Map();

  const spellings = new Map<string, DataFrame>();
  for (const name of new Set(stored.flatMap(({ names }) => names))) {
    const pairs = valuesOf(name, stored)
      .filter(isRespelt(col(KEPT)))
      .select(asRead(col(KEPT)).alias(READ), KEPT)
      .distinct();
    if (await pairs.first()) spellings.set(name, pairs);
  }
  return spellings;
}

/** One spelling for each identifier. Of several, that of `period` wins, then today's, then the latest. */
export async function keptSpellings(matched: Matched, book: Book, period?: string): Promise<Spellings> {
  const stored = await storedIdentifiers(matched, book);
  const old = await respeltAmong(stored);
  const isToday = col(KEPT).eq(col(READ));
  const order = [
    col("period")
      .eq(period ?? "")
      .desc(),
    isToday.desc(),
    col("period").desc(),
    col(KEPT),
  ];
  const choose = (name: string, pairs: DataFrame): DataFrame =>
    valuesOf(name, stored)
      .withColumn(READ, asRead(col(KEPT)))
      .join(pairs.select(READ), [READ], "semi")
      .withColumn("rank", rowNumber().over(Window.partitionBy(READ).orderBy(...order)))
      .filter(col("rank").eq(1).and(isToday.not()))
      .select(READ, KEPT);
  return new Map([...old].map(([name, pairs]) => [name, choose(name, pairs)]));
}

/** In a column that is `mixed`, 1 and 1.0 are both in use, and stay apart. Gives `rows` itself where nothing changes. */
export function inBookSpelling(
  rows: DataFrame,
  { columns }: Input,
  spellings: Spellings,
  mixed: readonly string[],
): DataFrame {
  return Object.entries(columns).reduce((all, [name, { kind, sameAs = name }]) => {
    const pairs = kind === "text" && spellings.get(sameAs);
    if (!pairs) return all;
    return respelt(all, name, mixed.includes(name) ? pairs.filter(col(KEPT).rlike("\\.0$").not()) : pairs);
  }, rows);
}

/** Each row, and a copy for each other spelling that the book has of it. */
export function underEverySpelling(rows: DataFrame, spellings: Spellings): DataFrame {
  return [...spellings].reduce((all, [name, pairs]) => all.unionByName(respelt(all, name, pairs)).distinct(), rows);
}

function respelt(rows: DataFrame, name: string, pairs: DataFrame): DataFrame {
  return rows
    .join(broadcast(pairs), col(name).eq(col(READ)), "left")
    .withColumn(name, coalesce(KEPT, name))
    .drop(READ, KEPT);
}

interface Stored {
  rows: DataFrame;
  names: string[];
  period: string;
}

async function storedIdentifiers(matched: Matched, { history, files, spark, mayHold }: Book): Promise<Stored[]> {
  const opening = history
    .corrected()
    .current()
    .flatMap((job) =>
      [...matched].map(async ([table, wanted]): Promise<Stored[]> => {
        const { period, parts, tables, steps } = job;
        const stored = tables[table] ?? steps[table];
        const isText = (name: string): boolean =>
          stored?.fields.some((own) => own.name === name && own.type === "string") === true;
        const names = wanted.filter((name) => isText(name) && !stored?.encryption?.columns.includes(name));
        if (!stored || names.length === 0 || mayHold?.(table, job) === false) return [];
        const rows = await files.open(spark, stored, parts).catch((error: unknown) => {
          // An open period has paid nobody, and running it again is how its lost files are replaced.
          if (!(error instanceof LakeDamage) || history.closingOf(period).state === "closed") throw error;
        });
        return rows ? [{ rows, names, period }] : [];
      }),
    );
  return (await Promise.all(opening)).flat();
}

function valuesOf(name: string, stored: readonly Stored[]): DataFrame {
  const having = stored.filter(({ names }) => names.includes(name));
  return unionAll(having.map(({ rows, period }) => rows.select(...named({ [KEPT]: col(name), period: lit(period) }))));
}
