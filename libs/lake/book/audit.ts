import { createHash } from "node:crypto";
import type { AuditEntry } from "#contract";
import type { Place } from "#storage";
import { NumberedRecords } from "../files/numbered.ts";
import { isStep } from "./closing-steps.ts";
import type { History } from "./history.ts";
import type { PublicationLog } from "./log.ts";

export type AuditEvent = Omit<AuditEntry, "number" | "previous" | "hash">;

/**
 * A book's closing steps, of all its job types, as a chain of hashes. A step is decided in its type's log, and this
 * one follows: catching up is the same work for the step's author and for whoever comes after a crash.
 */
export class AuditLog {
  readonly records: NumberedRecords<AuditEntry>;

  constructor(
    folder: Place,
    private readonly logs: () => Promise<PublicationLog[]>,
  ) {
    this.records = new NumberedRecords(folder);
  }

  /** Gives every entry, oldest first. */
  async catchUp(): Promise<AuditEntry[]> {
    const entries: AuditEntry[] = [];
    for (const number of await this.records.numbers()) entries.push((await this.records.at(number)) as AuditEntry);
    const events = await Promise.all((await this.logs()).map(async (log) => eventsOf(log.type, await log.read())));
    const logged = new Set(entries.map(sourceOf));
    const missing = events.map((ofType) => ofType.filter((event) => !logged.has(sourceOf(event))));
    for (const event of missing.flat()) {
      const last = entries.at(-1);
      const content = { number: (last?.number ?? 0) + 1, ...event, previous: last?.hash ?? null };
      const entry = { ...content, hash: hashOfRecord(content) };
      if (!(await this.records.append(entry))) return this.catchUp();
      entries.push(entry);
    }
    return entries;
  }
}

export function sourceOf({ type, record }: AuditEvent): string {
  return `${type}/${record.number}`;
}

/** What a job type's log holds that the audit log must. */
export function eventsOf(type: string, history: History): AuditEvent[] {
  return history.entries.flatMap((entry): AuditEvent[] => {
    const { number, period } = entry;
    const { proposal: pending, approvals } = history.until(number).closingOf(period);
    const about = (proposal = pending) => ({
      type,
      period,
      correction: proposal?.correction ?? 0,
      jobs: proposal?.jobs ?? [],
      record: { number, sha256: hashOfRecord(entry) },
    });
    if (!isStep(entry)) {
      const { publishedAt: at, submittedBy: by = "", jobId } = entry;
      return pending ? [{ at, by, action: "withdraw", reason: `Job ${jobId} was published.`, ...about() }] : [];
    }
    const { at, by, action, reason } = entry;
    const correction = action === "pay" ? entry.correction : 0;
    const approved = approvals.find(({ proposal }) => proposal.correction === correction)?.proposal;
    const subject = {
      propose: entry as typeof pending,
      approve: pending,
      reject: pending,
      pay: approved,
      reopen: approved,
    };
    return [{ at, by, action, reason, ...about(subject[action]) }];
  });
}

/** Of the record as it is stored, without its format and its spacing. */
export function hashOfRecord(record: object): string {
  return createHash("sha256").update(JSON.stringify(record)).digest("hex");
}
