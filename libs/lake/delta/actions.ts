// The little of Delta's protocol that Cuadre's own commits need.
import type { Field } from "#spark-connect";
import type { Place } from "#storage";
import { commitFile } from "./tables.ts";

export interface AddAction {
  path: string;
  partitionValues: Record<string, string>;
  size: number;
}

export interface Protocol {
  minReaderVersion: number;
  minWriterVersion: number;
  readerFeatures?: string[];
  writerFeatures?: string[];
}

export interface Action {
  protocol?: Protocol;
  metaData?: { schemaString: string; partitionColumns: string[]; configuration?: Record<string, string> };
  add?: AddAction;
  remove?: { path: string };
}

export interface DeltaColumn {
  name: string;
  type: string;
  nullable: boolean;
  metadata?: object;
}

const DELTA_TYPES: Record<string, string> = { bigint: "long", int: "integer" };
/** These ask nothing of a writer until a table's settings or columns use them. */
const HARMLESS_FEATURES = ["timestampNtz", "appendOnly", "invariants"];

export async function readActions(table: Place, version: number): Promise<Action[]> {
  const lines = String(await commitFile(table, version).read()).split("\n");
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

/** False where the version is taken. */
export function commitActions(table: Place, version: number, actions: readonly object[]): Promise<boolean> {
  return commitFile(table, version).create(
    Buffer.from(actions.map((action) => `${JSON.stringify(action)}\n`).join("")),
  );
}

export function deltaColumnsOf(fields: readonly Field[]): DeltaColumn[] {
  return fields.map(({ name, type }) => ({ name, type: DELTA_TYPES[type] ?? type, nullable: true, metadata: {} }));
}

export function hasTimes(columns: readonly Field[]): boolean {
  return columns.some(({ type }) => type === "timestamp_ntz");
}

/** The least that these columns need. */
export function protocolFor(columns: readonly Field[]): Protocol {
  return hasTimes(columns)
    ? { minReaderVersion: 3, minWriterVersion: 7, readerFeatures: ["timestampNtz"], writerFeatures: HARMLESS_FEATURES }
    : { minReaderVersion: 1, minWriterVersion: 2 };
}

/** Nobody has turned on a feature that a writer must honour. */
export function isPlainProtocol({ minWriterVersion, writerFeatures = [] }: Protocol): boolean {
  return (
    minWriterVersion <= 2 ||
    (minWriterVersion === 7 && writerFeatures.every((feature) => HARMLESS_FEATURES.includes(feature)))
  );
}
