import { isDiskFull } from "#contract";
import { SparkQueryError, type SparkSession } from "#spark-connect";
import type { Place } from "#storage";
import { entryOf, type Publication } from "../book/entries.ts";
import type { History } from "../book/history.ts";
import type { DeltaVersions, PublicationLog } from "../book/log.ts";
import { PeriodRows } from "../book/period-rows.ts";
import type { LakeFiles } from "../files/files.ts";
import { layout } from "../files/layout.ts";
import { addDeltaColumns } from "./add-columns.ts";
import { linkIntoDelta, mayLink } from "./link.ts";
import { commitNote, noteOfCommit } from "./notes.ts";
import { checkpointIfDue, readSnapshot, type Snapshot } from "./snapshot.ts";
import { deltaVersions, latestDeltaVersion, replaceDeltaSlice } from "./tables.ts";
import { requireWritable, unwritable } from "./writable.ts";

/** How much of a period must be written: only the parts of its latest publication, or all that is in force. */
type Extent = "parts" | "period";

interface CopyState {
  /** The latest commit that was looked at. */
  version: number;
  due: Map<string, Extent>;
}

interface Write {
  period: string;
  extent: Extent;
  /** The commit that it follows. */
  version: number;
  mayAddColumns: boolean;
}

const NO_TABLE = -1;
const MAX_CONFLICTS = 20;

/**
 * Makes a book's Delta tables follow its publications. Each commit names its job, so a table's own log shows what it
 * lacks: a period is right when the last commit to it names its latest publication. Finishing a publication and
 * undoing a late commit are therefore the same work, which anyone may repeat.
 */
export class DeltaCopy {
  /** Each table as `requireWritable` found it, for the write that follows. */
  private readonly checked = new Map<string, Snapshot>();

  constructor(
    private readonly files: LakeFiles,
    private readonly log: PublicationLog,
    private readonly retentionDays: number,
  ) {}

  async isBehind(): Promise<boolean> {
    const history = await this.log.read();
    const changes = changesIn(history);
    if (changes.length > 0 && !(await this.log.receiptOf(Number(changes.at(-1))))) return true;
    for (const [name, own] of deltaTablesOf(history))
      if ((await this.stateOf(name, own, changes)).due.size > 0) return true;
    return false;
  }

  /** Gives the history that the tables now hold. */
  async catchUp(spark: SparkSession): Promise<History> {
    const history = await this.log.read();
    const changes = changesIn(history);
    if (changes.length === 0) return history;
    const copies = deltaTablesOf(history).map(async ([name, own]) => [
      name,
      await this.catchUpTable(spark, name, own, changes),
    ]);
    // One failed copy must not leave the others running behind a retry.
    await Promise.allSettled(copies);
    await this.log.addReceipt(Number(changes.at(-1)), Object.fromEntries(await Promise.all(copies)));
    return history;
  }

  /** Throws where a table could not take this publication, which is better known before its figures are current. */
  async requireWritable(publication: Publication, spark: SparkSession): Promise<void> {
    const history = (await this.log.read()).with(entryOf(publication));
    const checks = history.tableNames.map(async (name) => {
      const rows = PeriodRows.of(history, publication.period, name);
      const table = this.tableOf(name);
      const snapshot = rows && (await readSnapshot(table));
      if (!rows || !snapshot) return;
      await requireWritable(table, snapshot, mayLink(table, rows), spark);
      this.checked.set(name, snapshot);
    });
    await Promise.all(checks);
  }

  private async catchUpTable(spark: SparkSession, name: string, history: History, changes: number[]): Promise<number> {
    const state = await this.stateOf(name, history, changes);
    const table = this.tableOf(name);
    const mayAddColumns = history.gainedBy(name).length > 0;
    if (mayAddColumns && state.due.size > 0) {
      await addDeltaColumns(table, history.fieldsOf(name));
      await this.readCommits(name, history, state);
    }
    for (let conflicts = 0; ; await this.readCommits(name, history, state)) {
      const [next] = state.due;
      // A newer publication's writer finishes this one first, so a write from here could only be late.
      if (!next || (await this.log.read()).publications.some(({ number }) => number > Number(changes.at(-1))))
        return state.version;
      const [period, extent] = next;
      const write = { period, extent, version: state.version, mayAddColumns };
      const isDone = await this.write(spark, name, history, write).catch(async (error: unknown) => {
        const latest = (await latestDeltaVersion(table)) ?? NO_TABLE;
        if (!(error instanceof SparkQueryError) || isDiskFull(error)) throw error;
        if (latest > state.version) return false;
        throw unwritable(table, error.message, "If another tool changed the table, undo that");
      });
      if (isDone) {
        state.due.delete(period);
        await checkpointIfDue(table);
      } else if (++conflicts > MAX_CONFLICTS)
        throw new Error(`Something else keeps writing to ${this.folderOf(name)}.`);
    }
  }

  /** Starts from the latest receipt, up to which the table was found right. */
  private async stateOf(name: string, history: History, changes: number[]): Promise<CopyState> {
    const due = new Map<string, Extent>();
    let receipt: DeltaVersions | undefined;
    for (const number of changes.toReversed()) {
      receipt = await this.log.receiptOf(number);
      if (receipt) break;
      const period = history.publications.find((publication) => publication.number === number)?.period;
      if (period && PeriodRows.of(history, period, name)) due.set(period, due.has(period) ? "period" : "parts");
      for (const other of uncoveredBy(number, name, history)) due.set(other, "period");
    }
    const state = { version: receipt?.[name] ?? NO_TABLE, due };
    await this.readCommits(name, history, state);
    return state;
  }

  private async readCommits(name: string, history: History, state: CopyState): Promise<void> {
    const table = this.tableOf(name);
    const versions = await deltaVersions(table);
    if ((versions.at(-1) ?? NO_TABLE) < state.version) {
      // The table was deleted since, so every period that has rows is due.
      state.version = NO_TABLE;
      for (const { period, tables } of history.current()) if (tables[name]?.rows) state.due.set(period, "period");
    }
    for (const version of versions.filter((later) => later > state.version)) {
      state.version = version;
      const note = await noteOfCommit(table, version);
      const source = note && history.ofJob(note.jobId);
      if (!source || !PeriodRows.of(history, source.period, name)) continue;
      const { period, parts } = source;
      if (source !== history.of(period).at(-1)) state.due.set(period, "period");
      else if (!parts || note.withRestOfPeriod || state.due.get(period) === "parts") state.due.delete(period);
    }
  }

  /** False where another commit came first. */
  private async write(
    spark: SparkSession,
    name: string,
    history: History,
    { period, extent, version, mayAddColumns }: Write,
  ): Promise<boolean> {
    const rows = PeriodRows.of(history, period, name) as PeriodRows;
    const { latest, shape } = rows;
    const onlyParts = extent === "parts" ? rows.parts : undefined;
    const table = this.tableOf(name);
    const { retentionDays } = this;
    const note = commitNote({ jobId: latest.jobId, withRestOfPeriod: latest.parts && !onlyParts });
    const snapshot = this.checked.get(name);
    this.checked.delete(name);
    const linking = await linkIntoDelta(this.files, rows, { table, version, snapshot, retentionDays, note });
    if (linking !== "unfit") return linking === "committed";

    const exists = version !== NO_TABLE;
    await replaceDeltaSlice(
      await rows.open(this.files, spark, { onlyLatest: onlyParts !== undefined }),
      { period: [period], ...(onlyParts && { [onlyParts.column]: onlyParts.values }) },
      {
        path: this.files.enginePath(this.folderOf(name)),
        exists,
        mayAddColumns,
        partitionBy: ["period", ...shape.partitionBy],
        retentionDays,
        note,
      },
    );
    if (!exists && (await latestDeltaVersion(table)) === undefined) {
      throw new Error(`The engine wrote no Delta table at ${table.location}.`);
    }
    return true;
  }

  private tableOf(name: string): Place {
    return this.files.at(this.folderOf(name));
  }

  private folderOf(name: string): string {
    return layout.deltaTable(this.log.book, this.log.type, name);
  }
}

/** The periods whose linked files would show values in a column that this publication adds, and so are written again. */
function uncoveredBy(number: number, name: string, history: History): string[] {
  if (history.until(number).fieldsOf(name).length === history.until(number + 1).fieldsOf(name).length) return [];
  return history.periods.filter((period) => PeriodRows.of(history, period, name)?.hidesColumn);
}

/** Each Delta table, with the history that fills it. */
export function deltaTablesOf(history: History): [name: string, history: History][] {
  return [history, history.corrections()].flatMap((own) =>
    own.tableNames.map((name): [string, History] => [name, own]),
  );
}

/** The numbers of the entries that change a Delta table, and so get a receipt. */
function changesIn(history: History): number[] {
  return [...history.publications, ...history.corrections().publications]
    .map(({ number }) => number)
    .sort((a, b) => a - b);
}
