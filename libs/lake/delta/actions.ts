// The little of Delta's protocol that Cuadre's own commits need.
import { LakeDamage } from "#contract";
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

export interface MetaData {
  schemaString: string;
  partitionColumns?: string[];
  configuration?: Record<string, string>;
}

export interface Action {
  commitInfo?: { userMetadata?: string; numActions?: number };
  protocol?: Protocol;
  metaData?: MetaData;
  add?: AddAction;
  remove?: { path: string; deletionTimestamp?: number };
  txn?: { appId: string };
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
  const file = commitFile(table, version);
  const content = await file.read();
  if (!content) throw damagedLog(table, file, "is missing");
  const actions = parseLines(content);
  const count = actions?.[0]?.commitInfo?.numActions ?? actions?.length;
  if (!actions?.length || actions.length !== count) throw damagedLog(table, file, "is cut short");
  return actions;
}

function parseLines(content: Buffer): Action[] | undefined {
  try {
    return String(content)
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  } catch {
    return undefined;
  }
}

export function damagedLog(table: Place, { location }: Place, fault: string): LakeDamage {
  return new LakeDamage(`${location} ${fault}. Restore it from a backup, or ${remakingOf(table)}.`);
}

export function remakingOf({ location }: Place): string {
  return `delete the folder ${location}, and Cuadre makes the table again, without its history`;
}

/** False where the version is taken. */
export function commitActions(
  table: Place,
  version: number,
  info: object,
  actions: readonly object[],
): Promise<boolean> {
  // With their count, a commit that is cut between two lines cannot pass for a whole one.
  const commitInfo = { timestamp: Date.now(), ...info, engineInfo: "Cuadre", numActions: actions.length + 1 };
  const lines = [{ commitInfo }, ...actions].map((action) => `${JSON.stringify(action)}\n`);
  return commitFile(table, version).create(Buffer.from(lines.join("")));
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

/** A numbered writer version implies its features, and these must then be named. */
export function withTimes({ minWriterVersion, writerFeatures }: Protocol): Protocol {
  const implied = minWriterVersion > 2 ? PLAIN_FEATURES : HARMLESS_FEATURES;
  const features = [...new Set(["timestampNtz", ...(writerFeatures ?? implied)])];
  return { minReaderVersion: 3, minWriterVersion: 7, readerFeatures: ["timestampNtz"], writerFeatures: features };
}

/** The change data feed asks nothing of commits that only add and remove whole files, as Cuadre's own do. */
const PLAIN_FEATURES = [...HARMLESS_FEATURES, "changeDataFeed", "checkConstraints", "generatedColumns"];

/** Nobody has turned on anything that Cuadre's own commits would have to honour. */
export function isPlain(
  { minWriterVersion, writerFeatures = [] }: Protocol,
  { configuration = {}, schemaString }: MetaData,
): boolean {
  const columns: DeltaColumn[] = JSON.parse(schemaString).fields;
  return (
    (minWriterVersion <= 4 ||
      (minWriterVersion === 7 && writerFeatures.every((feature) => PLAIN_FEATURES.includes(feature)))) &&
    configuration["delta.appendOnly"] !== "true" &&
    !Object.keys(configuration).some((name) => name.startsWith("delta.constraints.")) &&
    columns.every(({ metadata = {} }) => Object.keys(metadata).every((name) => name === "comment"))
  );
}
