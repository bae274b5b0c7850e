// What a format is given, and what it must do. formats.ts lists them.
import type { Warning } from "#contract";
import type { Bytes } from "#storage";
import type { Staged, Staging } from "./staging.ts";
import type { Zip } from "./zip/zip.ts";

/** What a file's format is told by. */
export interface FileStart {
  /** Its first bytes, in hexadecimal. */
  hex: string;
  /** Its first pages, gunzipped, and with no byte-order mark. Only the ASCII is right. */
  text: string;
  zip?: Zip;
}

export interface FileContent extends Bytes {
  bytes: number;
  gzipped: boolean;
  zip?: Zip;
}

export interface FileStaging extends Staging {
  warn(...warnings: Warning[]): void;
}

/** `staged` is undefined for a file with nothing in it. A format that reads every byte spares a pass with `sha256`. */
export type Stage = (file: FileContent, staging: FileStaging) => Promise<{ staged?: Staged; sha256?: string }>;

export interface Format {
  name: string;
  /** Other values of the option `format` that it answers to. */
  alias?: readonly string[];
  /** A CSV file may start in the same way, so `format: csv` overrules it. */
  mayBeText?: boolean;
  takes(start: FileStart): boolean;
  /** Absent where the engine reads the file in place. */
  load?(): Promise<{ stage: Stage }>;
}
