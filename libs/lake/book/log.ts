import { z } from "zod";
import { LakeDamage } from "#contract";
import type { Place } from "#storage";
import { NumberedRecords } from "../files/numbered.ts";
import { RecordType } from "../files/records.ts";
import { type ClosingStep, ENTRY, type Entry, entryOf, type Publication } from "./entries.ts";
import { History } from "./history.ts";

export const deltaVersions = z.record(z.string(), z.int());
export type DeltaVersions = z.output<typeof deltaVersions>;

const RECEIPT = RecordType.of("delta-receipt", z.object({ versions: deltaVersions }));

/** The numbered records that decide the current figures of one book and job type, and which periods are closed. */
export class PublicationLog {
  private readonly records: NumberedRecords<Entry>;
  private readonly known: Entry[] = [];

  constructor(
    private readonly folder: Place,
    readonly book: string,
    readonly type: string,
  ) {
    this.records = new NumberedRecords(folder, ENTRY);
  }

  /** Records never change, so only new ones are fetched. Without a lost one, a paid period could look open. */
  async read(): Promise<History> {
    const known = this.known.length;
    const names = await this.folder.names(/^\d+(\.delta)?\.json$/);
    const listed = new Set(names.filter((name) => !name.includes("delta")).map((name) => Number.parseInt(name, 10)));
    for (let number = 1; number <= known; number++)
      if (!listed.has(number)) throw this.lost(number, "it was there before");
    const last = Number.parseInt(names.at(-1) ?? "0", 10);
    for (let number = known + 1; number <= last; number++) {
      const entry = await this.records.at(number);
      if (!entry) throw this.lost(number, `${names.at(-1)} is there`);
      this.known[number - 1] = entry;
    }
    return new History([...this.known]);
  }

  lost(number: number, witness: string): LakeDamage {
    const { location } = this.records.placeOf(number);
    const remedy = `Restore it, and any later records, from a backup. Until then ${this.type} stands still in the book "${this.book}".`;
    return new LakeDamage(`${location} is missing, though ${witness}. ${remedy}`);
  }

  /** For whoever doubts that they never changed. */
  readAgain(): Promise<History> {
    return new PublicationLog(this.folder, this.book, this.type).read();
  }

  /** The moment at which figures become current. Safe to repeat. False where another job took the number. */
  async append(publication: Publication): Promise<boolean> {
    if (await this.records.append(entryOf(publication))) return true;
    const taken = await this.records.at(publication.number);
    return taken?.kind === "publication" && taken.jobId === publication.jobId;
  }

  /** False where something else took the number. */
  appendStep(step: ClosingStep): Promise<boolean> {
    return this.records.append(step);
  }

  /** The version at which each Delta table came to hold this publication, once all of them have. */
  async receiptOf(number: number): Promise<DeltaVersions | undefined> {
    return (await RECEIPT.read(this.records.placeOf(number, "delta.json")))?.versions;
  }

  async addReceipt(number: number, versions: DeltaVersions): Promise<void> {
    if (!(await this.receiptOf(number))) await RECEIPT.create(this.records.placeOf(number, "delta.json"), { versions });
  }
}
