import type { Place } from "#storage";
import { createRecord, type Format, readRecord } from "./records.ts";

/** Records numbered from 1 that never change. Of several writers of one number, exactly one succeeds. */
export class NumberedRecords<Entry extends { number: number }> {
  constructor(private readonly folder: Place) {}

  at(number: number): Promise<Entry | undefined> {
    return readRecord(this.placeOf(number));
  }

  async last(): Promise<Entry | undefined> {
    const number = (await this.numbers()).at(-1);
    return number === undefined ? undefined : this.at(number);
  }

  async numbers(): Promise<number[]> {
    return (await this.folder.names(/^\d+\.json$/)).map((name) => Number.parseInt(name, 10));
  }

  /** False where the number is taken. */
  append(entry: Entry, format?: Format): Promise<boolean> {
    return createRecord(this.placeOf(entry.number), entry, format);
  }

  placeOf(number: number, extension = "json"): Place {
    return this.folder.child(`${String(number).padStart(8, "0")}.${extension}`);
  }
}
