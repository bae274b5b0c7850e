import { unescape as decodePercents } from "node:querystring";
import type { ManifestFile, ManifestTable, Warning } from "#contract";
import type { Place } from "#storage";
import type { Layout } from "../layout.ts";

interface Found {
  /** The same however it was reached, so that it counts once. */
  identity: string;
  /** From folders named `column=value` above it. */
  partitions: Record<string, string>;
  /** Its path within the folder that was given, or its own name. */
  shortName: string;
  /** Why it is not read. */
  skipped?: string;
  /** Whether it is no longer as it was listed. Absent where it cannot change, as once it has been copied. */
  hasChanged?(): Promise<boolean>;
  /** What was doubtful in reading it. */
  warnings?: Warning[];
}

export const SKIPPED = { copyOf: "it has the same bytes as" };

/** A file that can be read where it lies, or one that must first be copied into the lake. */
export type SourceFile = Found & { manifest: ManifestFile } & (
    | { place: Place; enginePath: string }
    | { download(): AsyncIterable<Uint8Array> }
  );

/** Rows that come with their types. */
export interface SourceTable extends Found {
  manifest: ManifestTable;
  /** Where they are files that only the engine can reach. */
  files?: ManifestFile[];
  open(number: number): Promise<Layout>;
}

export type FileOrTable = SourceFile | SourceTable;

export function isTable(source: FileOrTable): source is SourceTable {
  return "open" in source;
}

/** What editors, systems and engines leave beside data. Any other file is read, so none is skipped unnoticed. */
const LITTER =
  /^(\.|~\$|(_SUCCESS|_temporary|_metadata|_common_metadata|Thumbs\.db|desktop\.ini|__MACOSX)$|_(started|committed)_\d)|_\$folder\$$/;

/** `name` may hold folders. */
export function isLitter(name: string): boolean {
  return name.split("/").some((part) => LITTER.test(part));
}

export function partitionsOf(fileName: string): Record<string, string> {
  const pairs = fileName
    .split("/")
    .slice(0, -1)
    .map((folder) => /^([^=]+)=(.*)$/.exec(folder))
    .filter((match) => match !== null)
    .map(([, column, value = ""]) => [column, value === "__HIVE_DEFAULT_PARTITION__" ? "" : decodePercents(value)]);
  return Object.fromEntries(pairs);
}

/** The folder above any `column=value` folders at the end of this one. */
export function abovePartitions(folder: string): string {
  return folder.replace(/(\/[^/=]+=[^/]*)*\/*$/, "");
}
