import type { Place } from "#storage";
import { NumberedRecords } from "../files/numbered.ts";
import { createRecord, readRecord } from "../files/records.ts";
import { type ClosingStep, type Entry, isStep } from "./closing-steps.ts";
import { History, type Publication } from "./history.ts";

export type DeltaVersions = Record<string, number>;

/** The numbered records that decide the current figures of one book and job type, and which periods are closed. */
export class PublicationLog {
  private readonly records: NumberedRecords<Entry>;
  private readonly known: Entry[] = [];

  constructor(
    private readonly folder: Place,
    readonly book: string,
    readonly type: string,
  ) {
    this.records = new NumberedRecords(folder);
  }

  /** Records never change, so only new ones are fetched. */
  async read(): Promise<History> {
    for (;;) {
      const next = await this.records.at(this.known.length + 1);
      if (!next) return new History([...this.known]);
      this.known[next.number - 1] = next;
    }
  }

  /** For whoever doubts that they never changed. */
  readAgain(): Promise<History> {
    return new PublicationLog(this.folder, this.book, this.type).read();
  }

  /** The moment at which figures become current. Safe to repeat. False where another job took the number. */
  async append(publication: Publication): Promise<boolean> {
    if (await this.records.append(publication)) return true;
    const taken = await this.records.at(publication.number);
    return taken !== undefined && !isStep(taken) && taken.jobId === publication.jobId;
  }

  /** False where something else took the number. */
  appendStep(step: ClosingStep): Promise<boolean> {
    return this.records.append(step, 2);
  }

  /** The version at which each Delta table came to hold this publication, once all of them have. */
  async receiptOf(number: number): Promise<DeltaVersions | undefined> {
    return (await readRecord<{ versions: DeltaVersions }>(this.records.placeOf(number, "delta.json")))?.versions;
  }

  async addReceipt(number: number, versions: DeltaVersions): Promise<void> {
    if (!(await this.receiptOf(number))) await createRecord(this.records.placeOf(number, "delta.json"), { versions });
  }
}
