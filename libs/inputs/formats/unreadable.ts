import { JobFailure, messageOf, Refusal } from "#contract";

export function unreadable(fileName: string, why: string): JobFailure {
  return new JobFailure("unreadable_file", `Cannot read ${fileName}: ${why}`);
}

/** What is wrong with a file, from code that does not know the file's name. */
export class FileFault extends Error {
  constructor(
    why: string,
    /** Counted from the start of the block that was about to be read. */
    readonly linesAhead?: number,
  ) {
    super(why);
  }

  /** `nextLine` is the first line of that block. */
  at(nextLine: number): FileFault {
    return this.linesAhead === undefined ? this : new FileFault(`line ${nextLine + this.linesAhead} ${this.message}`);
  }
}

export const NOT_A_WORKBOOK = new FileFault(
  "it is a document, but not a workbook. Move it out, or export its data as CSV.",
);
export const HAS_A_PASSWORD = new FileFault("it has a password. Save it with none.");

export function asDamage(error: unknown): never {
  if (error instanceof FileFault || error instanceof Refusal) throw error;
  throw new FileFault(`it is damaged or was cut short (${messageOf(error)}). Save or copy it again.`);
}

export function lineTooLong(maxBytes: number, linesAhead = 0): FileFault {
  return new FileFault(`is longer than ${maxBytes} bytes. Mend it, or raise limits.lineBytes.`, linesAhead);
}
