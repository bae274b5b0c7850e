import { type Caller, type JsonRow, Refusal } from "#contract";
import {
  isCarried,
  isCounted,
  type JobDefinition,
  type Kept,
  type Listing,
  QUARANTINE_TABLE,
  type Stored,
  schemaOf,
} from "#definition";
import { toJsonRow } from "#engine";
import type { JobRecord, Lake, StoredRows } from "#lake";
import { absentColumns, readKept, rowsBehind } from "#pipeline";
import { allOf, col, DataFrame, lit, type Ordering, type SparkSession } from "#spark-connect";

const ROWS_SHOWN = 200;

/** A job's stored rows, as one caller may see them. */
export class KeptRows implements Kept {
  /** For a caller that may not decrypt: what each ciphertext that it was shown stands for, so that it can be followed. */
  private readonly shown = new Map<unknown, string>();

  private constructor(
    private readonly job: JobRecord,
    private readonly lake: Lake,
    private readonly opened: Map<StoredRows, DataFrame | Error>,
    /** By input: the rows that the book had counted, where the job's figures come from them. */
    private readonly counted: Map<string, DataFrame | Error>,
    private readonly caller: Caller,
  ) {}

  /** Explainers ask for rows without waiting, so all are opened first. Damage matters only to one that asks for it. */
  static async open(
    job: JobRecord,
    definition: JobDefinition,
    lake: Lake,
    spark: SparkSession,
    caller: Caller,
  ): Promise<KeptRows> {
    const all = [job.inputs ?? {}, job.steps, job.tables, job.offenders ?? {}].flatMap(Object.values<StoredRows>);
    const opened = all.map(
      async (stored) => [stored, await lake.files.open(spark, stored).catch((error: Error) => error)] as const,
    );
    const counted = definition.inputs.filter(isCounted).map(async (input) => {
      const rows = await rowsBehind(job, input, { definition, lake, spark }).catch((error: Error) => error);
      return rows ? [[input.name, rows] as const] : [];
    });
    return new KeptRows(
      job,
      lake,
      new Map(await Promise.all(opened)),
      new Map((await Promise.all(counted)).flat()),
      caller,
    );
  }

  rowsOf(stored: StoredRows): DataFrame {
    const rows = this.opened.get(stored);
    if (rows instanceof DataFrame) return rows;
    throw rows ?? new TypeError(`${stored.folder} is not of this job.`);
  }

  get hasQuarantined(): boolean {
    return Boolean(this.job.tables[QUARANTINE_TABLE]?.rows);
  }

  has(node: Stored, ...columns: string[]): boolean {
    const fields = this.storedOf(node)?.fields;
    return fields !== undefined && columns.every((column) => fields.some(({ name }) => name === column));
  }

  isEncrypted(node: Stored, column: string): boolean {
    return this.storedOf(node)?.encryption?.columns.includes(column) ?? false;
  }

  frame(node: Stored): DataFrame {
    const stored = this.storedOf(node);
    if (!stored) throw new TypeError(`The job did not store ${node.name}. Ask \`kept.has\` first.`);
    const counted = node.kind === "input" && this.counted.get(node.name);
    if (counted instanceof Error) throw counted;
    if (counted) return counted;
    const kept = node.kind === "input" && this.job.inputs?.[node.name];
    const rows = this.rowsOf(stored);
    if (kept) return readKept(node, kept, rows);
    return node.kind === "table" ? rows.withColumns(absentColumns(node.columns, stored)) : rows;
  }

  async list(frame: DataFrame, limit = ROWS_SHOWN): Promise<Listing> {
    return cut((await frame.limit(limit + 1).collect()).map(toJsonRow), limit);
  }

  async find(node: Stored, values: JsonRow, orderBy: readonly Ordering[] = [], limit = ROWS_SHOWN): Promise<Listing> {
    const stored = this.storedOf(node);
    return stored ? this.search(stored, this.frame(node), values, orderBy, limit) : { rows: [], isCut: false };
  }

  /** The engine cannot match encrypted values, so those are matched here, among the rows that the others leave. */
  async search(
    stored: StoredRows,
    rows: DataFrame,
    values: JsonRow,
    orderBy: readonly Ordering[],
    limit: number,
  ): Promise<Listing> {
    const { encryption, fields } = stored;
    const isSecret = (name: string): boolean => Boolean(encryption?.columns.includes(name)) && values[name] !== null;
    const matches = Object.entries(values)
      .filter(([name]) => !isSecret(name))
      .map(([name, value]) => {
        const type = fields.find((field) => field.name === name)?.type ?? "string";
        if (value === null) return col(name).isNull();
        return col(name).eq(type === "string" ? String(value) : lit(String(value)).tryCast(type));
      });
    const found = rows.filter(allOf(matches));
    const sorted = orderBy.length > 0 ? found.orderBy(...orderBy) : found;
    if (!encryption) return this.list(sorted, limit);

    const { decrypt } = this.lake.keys.cipher(encryption.keyId);
    const secrets = Object.keys(values).filter(isSecret);
    const isWanted = (row: JsonRow, name: string): boolean => {
      if (row[name] === null) return false;
      const clear = this.caller.decrypt ? values[name] : this.shown.get(values[name]);
      return clear === undefined ? row[name] === values[name] : decrypt(String(row[name])) === clear;
    };
    const wanted: JsonRow[] = [];
    for await (const row of sorted.toLocalIterator()) {
      const json = toJsonRow(row);
      if (secrets.every((name) => isWanted(json, name)) && wanted.push(json) > limit) break;
    }
    if (wanted.length === 0 && !this.caller.decrypt && secrets.some((name) => !this.shown.has(values[name]))) {
      throw new Refusal(
        "forbidden",
        `${secrets.join(", ")} is encrypted. Give it as the table shows it, or use a key that may decrypt.`,
      );
    }
    for (const row of wanted)
      for (const name of encryption.columns) if (row[name]) row[name] = this.asShown(String(row[name]), decrypt);
    return cut(wanted, limit);
  }

  /** Equal values are shown alike, so that a row can be followed from step to step. */
  private asShown(stored: string, decrypt: (text: string) => string): string {
    const clear = decrypt(stored);
    if (this.caller.decrypt) return clear;
    const [known] = [...this.shown].find(([, other]) => other === clear) ?? [];
    if (known === undefined) this.shown.set(stored, clear);
    return String(known ?? stored);
  }

  private storedOf(node: Stored): StoredRows | undefined {
    const { kind, name } = node;
    const { inputs = {}, steps, tables } = this.job;
    if (kind === "input" && this.counted.has(name)) return { folder: name, rows: 0, fields: schemaOf(node.columns) };
    const ofKind: Record<string, StoredRows> = {
      input: inputs,
      step: steps,
      table: isCarried(node) ? { ...steps, ...tables } : tables,
    }[kind];
    return Object.hasOwn(ofKind, name) ? ofKind[name] : undefined;
  }
}

function cut(rows: JsonRow[], limit: number): Listing {
  return { rows: rows.slice(0, limit), isCut: rows.length > limit };
}
