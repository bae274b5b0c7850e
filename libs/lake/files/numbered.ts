import type { Place } from "#storage";
import { damaged, type RecordType } from "./records.ts";

/** Records numbered from 1 that never change. Of several writers of one number, exactly one succeeds. */
export class NumberedRecords<Entry extends { number: number }> {
  constructor(
    private readonly folder: Place,
    private readonly type: RecordType<Entry>,
  ) {}

  async at(number: number): Promise<Entry | undefined> {
    const entry = await this.type.read(this.placeOf(number));
    if (entry && entry.number !== number) throw damaged(this.placeOf(number), `it has the number ${entry.number}`);
    return entry;
  }

  async last(): Promise<Entry | undefined> {
    const number = (await this.numbers()).at(-1);
    return number === undefined ? undefined : this.at(number);
  }

  async numbers(): Promise<number[]> {
    return (await this.folder.names(/^\d+\.json$/)).map((name) => Number.parseInt(name, 10));
  }

  /** False where the number is taken. */
  append(entry: Entry): Promise<boolean> {
    return this.type.create(this.placeOf(entry.number), entry);
  }

  placeOf(number: number, extension = "json"): Place {
    return this.folder.child(`${String(number).padStart(8, "0")}.${extension}`);
  }
}
