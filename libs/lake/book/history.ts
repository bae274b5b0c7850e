import type { Field } from "#spark-connect";
import { publishedFields, type StoredTable } from "../files/stored-rows.ts";
import { type Approved, type Closing, closingAfter } from "./closing.ts";
import { type Entry, entryOf, type PeriodEntry, type Proposal, type Publication, type RunProposal } from "./entries.ts";
import { type Payout, type Runs, runsAfter } from "./runs.ts";

export const CORRECTIONS = { table: "corrections", column: "correction" };

/** What a book's log for one job type, oldest first, says about its periods. */
export class History {
  readonly publications: readonly Publication[];
  private readonly ofPeriods: readonly PeriodEntry[];
  private approvalsInForce?: readonly Approved[];

  constructor(readonly entries: readonly Entry[]) {
    this.publications = entries.filter((entry) => entry.kind === "publication");
    this.ofPeriods = entries.filter((entry) => "period" in entry);
  }

  get periods(): string[] {
    return [...new Set(this.publications.map(({ period }) => period))].sort();
  }

  get nextNumber(): number {
    return this.entries.length + 1;
  }

  get tableNames(): string[] {
    return [...new Set(this.publications.flatMap(({ tables }) => Object.keys(tables)))];
  }

  /** Every column that a table has been published with, in the latest order. */
  fieldsOf(table: string): Field[] {
    const all = this.versionsOf(table).toReversed().flatMap(publishedFields);
    return [...new Map(all.map((field) => [field.name, field])).values()];
  }

  /** The columns that some of the table's publications lack. */
  gainedBy(table: string): string[] {
    const versions = this.versionsOf(table);
    const names = this.fieldsOf(table).map(({ name }) => name);
    return names.filter((name) => versions.some(({ columns }) => !columns.includes(name)));
  }

  /** The table as each publication had it, oldest first. */
  versionsOf(table: string): StoredTable[] {
    return this.publications.flatMap(({ tables }) => (Object.hasOwn(tables, table) && tables[table]) || []);
  }

  ofJob(jobId: string): Publication | undefined {
    return this.publications.find((publication) => publication.jobId === jobId);
  }

  before(period: string): History {
    return new History(this.ofPeriods.filter((entry) => entry.period < period));
  }

  /** As it stood before the entry with this number. */
  until(number: number): History {
    return new History(this.entries.filter((entry) => entry.number < number));
  }

  of(period: string): Publication[] {
    return this.publications.filter((publication) => publication.period === period);
  }

  with(entry: Entry): History {
    return new History([...this.entries, entry]);
  }

  /** The publications in force, each with only the parts that no later one replaced. */
  current(): Publication[] {
    return this.publications.flatMap((publication) => {
      const later = this.of(publication.period).filter(({ number }) => number > publication.number);
      if (later.some(({ parts }) => !parts)) return [];
      if (!publication.parts) return [publication];
      const replaced = later.flatMap(({ parts }) => parts?.values ?? []);
      const values = publication.parts.values.filter((value) => !replaced.includes(value));
      return values.length === 0 ? [] : [{ ...publication, parts: { ...publication.parts, values } }];
    });
  }

  inForce(period: string): Publication[] {
    return this.current().filter((publication) => publication.period === period);
  }

  closingOf(period: string): Closing {
    return closingAfter(this.ofPeriods.filter((entry) => entry.period === period));
  }

  /** Of every closed period and its corrections, in the order in which they were given. */
  get approvals(): readonly Approved[] {
    this.approvalsInForce ??= this.periods.flatMap((period) => this.closingOf(period).approvals).sort(byApproval);
    return this.approvalsInForce;
  }

  get runs(): Runs {
    return runsAfter(this.entries);
  }

  /** The approvals of periods, corrections and payment runs, in the order in which they were given. */
  get payouts(): Payout[] {
    return [...this.approvals, ...this.runs.approved].sort(byApproval);
  }

  /** Its place among the log's proposals, from 1. */
  ordinalOf({ number }: Proposal | RunProposal): number {
    return this.entries.filter((own) => own.number <= number && ["proposal", "run-proposal"].includes(own.kind)).length;
  }

  /** As later periods must see it: each approved correction has replaced its period's job. */
  corrected(): History {
    const corrections = this.approvals.flatMap(({ approval }) => approval.corrected ?? []);
    return new History([...this.publications, ...corrections].sort((a, b) => a.number - b.number).map(entryOf));
  }

  /** The table `corrections` as if it were published: each one is a part of its period, and reopening empties that. */
  corrections(): History {
    const changes = this.ofPeriods.flatMap((step): Publication[] => {
      if (step.kind === "publication") return [];
      const { number, period, at: publishedAt } = step;
      const empty = { number, period, publishedAt, tables: {}, steps: {}, stale: [] };
      if (step.kind === "reopening" && step.stale) return [{ ...empty, jobId: `reopening-${number}` }];
      if (step.kind !== "approval" || !step.corrected) return [];
      const { jobId, tables } = step.corrected;
      const parts = { column: CORRECTIONS.column, values: [String(this.until(number).nextCorrection(period))] };
      return [{ ...empty, jobId, parts, tables: { [CORRECTIONS.table]: tables[CORRECTIONS.table] as StoredTable } }];
    });
    return new History(changes.map(entryOf));
  }

  /** A number is not used again, even after a reopening. */
  nextCorrection(period: string): number {
    const steps = this.ofPeriods.filter((step) => step.period === period);
    return steps.filter((step) => step.kind === "approval" && step.corrected).length + 1;
  }

  /** The latest change to the figures of this period or an earlier one has the last word. */
  isStale(period: string): boolean {
    const verdicts = this.ofPeriods.filter((entry) => entry.period <= period).map(staleAfter);
    return verdicts.findLast(Boolean)?.includes(period) ?? false;
  }
}

function byApproval(a: Payout, b: Payout): number {
  return a.approval.number - b.approval.number;
}

function staleAfter(entry: Entry): string[] | undefined {
  if (entry.kind === "approval") return entry.corrected?.stale;
  return entry.kind === "publication" || entry.kind === "reopening" ? entry.stale : undefined;
}
