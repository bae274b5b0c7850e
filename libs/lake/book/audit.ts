import { z } from "zod";
import { type AuditEntry, auditEntry } from "#contract";
import type { Place } from "#storage";
import { canonicalJson, hasHash, hashOfRecord } from "../files/hashes.ts";
import { NumberedRecords } from "../files/numbered.ts";
import { RecordType } from "../files/records.ts";
import { type Closing, closingAfter } from "./closing.ts";
import type { Entry, PeriodEntry, Proposal } from "./entries.ts";
import type { History } from "./history.ts";
import type { PublicationLog } from "./log.ts";

const auditRecord = auditEntry.extend({ kind: z.literal("audit-entry") });
export type AuditRecord = z.output<typeof auditRecord>;
const AUDIT_RECORD = RecordType.withKind(auditRecord, 3, () => "audit-entry");

/** What an audit entry must say of one entry of a job type's log. */
export interface AuditEvent extends Omit<AuditEntry, "number" | "previous" | "hash" | "record"> {
  source: Entry;
}

/**
 * A book's closing steps, of all its job types, as a chain of hashes. A step is decided in its type's log, and this
 * one follows: catching up is the same work for the step's author and for whoever comes after a crash.
 */
export class AuditLog {
  readonly records: NumberedRecords<AuditRecord>;
  private readonly known = new Map<number, AuditRecord>();

  constructor(
    folder: Place,
    private readonly logs: () => Promise<PublicationLog[]>,
  ) {
    this.records = new NumberedRecords(folder, AUDIT_RECORD);
  }

  /** The latest entry about a job type. */
  async lastOf(type: string): Promise<AuditRecord | undefined> {
    for (const number of (await this.records.numbers()).reverse()) {
      const entry = await this.records.at(number);
      if (entry?.type === type) return entry;
    }
    return undefined;
  }

  /** Entries never change, so only new ones are fetched, and the last, which the next one must follow from. */
  private async read(): Promise<AuditRecord[]> {
    const numbers = await this.records.numbers();
    const entries: AuditRecord[] = [];
    for (const number of numbers) {
      const known = number === numbers.at(-1) ? undefined : this.known.get(number);
      const entry = known ?? ((await this.records.at(number)) as AuditRecord);
      this.known.set(number, entry);
      entries.push(entry);
    }
    return entries;
  }

  /** Gives every entry, oldest first. */
  async catchUp(): Promise<AuditRecord[]> {
    const entries = await this.read();
    const events = await Promise.all((await this.logs()).map(async (log) => eventsOf(log.type, await log.read())));
    const logged = new Set(entries.map(({ type, record }) => recordName(type, record)));
    for (const event of events.flat().filter(({ type, source }) => !logged.has(recordName(type, source)))) {
      const entry = entryAfter(entries.at(-1), event);
      if (!(await this.records.append(entry))) return this.catchUp();
      entries.push(entry);
    }
    return entries;
  }
}

function entryAfter(last: AuditRecord | undefined, { source, ...event }: AuditEvent): AuditRecord {
  const content: Omit<AuditRecord, "hash"> = {
    ...event,
    kind: "audit-entry",
    number: (last?.number ?? 0) + 1,
    record: { number: source.number, sha256: hashOfRecord(source) },
    previous: last?.hash ?? null,
  };
  // Stored with sorted keys, so that an auditor's own tool gets the same hash without sorting them.
  return { ...JSON.parse(canonicalJson(content)), hash: hashOfRecord(content) };
}

/** Of an entry of a job type's log, as in `settlement/12`. */
export function recordName(type: string, { number }: { number: number }): string {
  return `${type}/${number}`;
}

/** How format 1 names the job that withdrew a proposal. It is stored, so it must never be reworded. */
const FORMAT_1_WITHDRAWAL = /^Job (\S+) was published\.$/;

export function tellsOf(entry: AuditRecord, { source, ...event }: AuditEvent): boolean {
  const { kind: _kind, number: _number, previous: _previous, hash: _hash, record, ...told } = entry;
  const [, withdrawnBy] = (told.action === "withdraw" && FORMAT_1_WITHDRAWAL.exec(told.reason ?? "")) || [];
  const structured = withdrawnBy ? { ...told, reason: null, withdrawnBy } : told;
  return hasHash(source, record.sha256) && canonicalJson(structured) === canonicalJson(event);
}

const ACTIONS = {
  proposal: "propose",
  approval: "approve",
  rejection: "reject",
  reopening: "reopen",
  issue: "pay",
  "paid-elsewhere": "mark",
  "run-proposal": "propose",
  "run-approval": "approve",
  "run-rejection": "reject",
  "run-issue": "pay",
} as const;

/** What a job type's log holds that the audit log must. */
export function eventsOf(type: string, history: History): AuditEvent[] {
  const byPeriod = new Map<string, PeriodEntry[]>();
  return history.entries.flatMap((source): AuditEvent[] => {
    if (!("period" in source)) return [eventOfPayments(type, source)];
    const earlier = byPeriod.get(source.period) ?? [];
    byPeriod.set(source.period, [...earlier, source]);
    return eventsOfPeriod(type, source, closingAfter(earlier));
  });
}

function eventsOfPeriod(type: string, source: PeriodEntry, { proposal: pending, approvals }: Closing): AuditEvent[] {
  const about = (proposal?: Proposal) => ({
    source,
    type,
    period: source.period,
    correction: proposal?.correction ?? 0,
    jobs: proposal?.jobs ?? [],
  });
  if (source.kind === "publication") {
    const { publishedAt: at, submittedBy: by = "", jobId: withdrawnBy } = source;
    return pending ? [{ at, by, action: "withdraw", reason: null, withdrawnBy, ...about(pending) }] : [];
  }
  const { kind, at, by, reason } = source;
  const step = { at, by, action: ACTIONS[kind], reason };
  if (kind === "paid-elsewhere") return [{ ...step, state: kind, ...about() }];
  const correction = source.kind === "issue" ? source.correction : 0;
  const approved = approvals.find(({ proposal }) => proposal.correction === correction)?.proposal;
  const decided = kind === "issue" || kind === "reopening" ? approved : pending;
  return [{ ...step, ...about(source.kind === "proposal" ? source : decided) }];
}

function eventOfPayments(type: string, source: Exclude<Entry, PeriodEntry>): AuditEvent {
  const { at, by, reason } = source;
  const step = { source, type, at, by, reason, period: "", correction: 0, jobs: [] };
  if ("run" in source) return { ...step, action: ACTIONS[source.kind], run: source.run };
  if (source.kind !== "outcome") return { ...step, action: source.kind, subject: source.payee };
  return { ...step, action: source.cause, subject: source.subject, state: source.state };
}
