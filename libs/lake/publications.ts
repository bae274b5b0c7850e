import { latestDeltaVersion, replaceDeltaSlice } from "#engine";
import { col, lit, named, type SparkSession } from "#spark-connect";
import type { Place } from "#storage";
import type { LakeFiles, StoredTable } from "./files.ts";
import { History, type Publication } from "./history.ts";
import { layout } from "./layout.ts";
import { createRecord, readRecord, writeRecord } from "./records.ts";

type DeltaVersions = Record<string, number>;

/** The numbered records that decide the current figures of one book and job type, and the Delta tables that follow. */
export class PublicationLog {
  private readonly folder: Place;

  constructor(
    private readonly files: LakeFiles,
    private readonly book: string,
    private readonly type: string,
    private readonly retentionDays: number,
  ) {
    this.folder = files.at(layout.publications(book, type));
  }

  async read(): Promise<History> {
    const publications: Publication[] = [];
    for (const name of await this.folder.names(/^\d+\.json$/)) {
      const publication = await readRecord<Publication>(this.folder.child(name));
      if (publication) publications.push(publication);
    }
    return new History(publications);
  }

  /** The moment at which figures become current. False where another publication took the number. */
  append(publication: Publication): Promise<boolean> {
    return createRecord(this.placeOf(publication, "json"), publication);
  }

  /** Copies a publication into Delta, unless that was done. A copy that was cut short is safe to repeat. */
  async copyToDelta(spark: SparkSession, publication: Publication, history: History): Promise<DeltaVersions> {
    const receiptPlace = this.placeOf(publication, "delta.json");
    const receipt = await readRecord<{ versions: DeltaVersions }>(receiptPlace);
    if (receipt) return receipt.versions;

    // A table that an earlier job of the period wrote and this one did not must not keep the old rows.
    const emptied = history
      .of(publication.period)
      .flatMap(({ tables }) => Object.entries(tables))
      .map(([name, table]): [string, StoredTable] => [name, { ...table, rows: 0 }]);
    const tables = Object.entries({ ...Object.fromEntries(emptied), ...publication.tables });
    const copies = tables.map(async ([name, table]) => [name, await this.copyTable(spark, publication, name, table)]);
    // One failed copy must not leave the others running behind a retry.
    await Promise.allSettled(copies);
    const versions: DeltaVersions = Object.fromEntries(await Promise.all(copies));
    await writeRecord(receiptPlace, { versions });
    return versions;
  }

  private async copyTable(
    spark: SparkSession,
    { period, jobId, parts }: Publication,
    name: string,
    table: StoredTable,
  ): Promise<number> {
    const folder = layout.deltaTable(this.book, this.type, name);
    const isInParts = parts !== undefined && table.columns.includes(parts.column);
    const rows = this.files
      .read(spark, table)
      .select(...table.columns.map((column) => col(column)), ...named({ period: lit(period), job_id: lit(jobId) }));
    await replaceDeltaSlice(
      rows,
      { period: [period], ...(isInParts && { [parts.column]: parts.values }) },
      {
        path: this.files.enginePath(folder),
        exists: (await latestDeltaVersion(this.files.at(folder))) !== undefined,
        partitionBy: ["period", ...table.partitionBy],
        retentionDays: this.retentionDays,
        note: `cuadre job ${jobId}`,
      },
    );
    const version = await latestDeltaVersion(this.files.at(folder));
    if (version === undefined) throw new Error(`The engine wrote no Delta table at ${this.files.at(folder).location}.`);
    return version;
  }

  private placeOf({ number }: Publication, extension: string): Place {
    return this.folder.child(`${String(number).padStart(8, "0")}.${extension}`);
  }
}
