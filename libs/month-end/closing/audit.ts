import { join } from "node:path";
import { type AuditEntry, type Caller, messageOf, type Page, Refusal, requireBook, type Verification } from "#contract";
import { toJsonRow } from "#engine";
import {
  type AuditEvent,
  type AuditRecord,
  brokenAmong,
  checkpointOf,
  deltaTablesOf,
  describeSeal,
  eventsOf,
  factsOf,
  History,
  hasHash,
  isSealed,
  type Lake,
  latestDeltaVersion,
  layout,
  nameOfProposal,
  type Payout,
  PeriodRows,
  recordName,
  sealedRowsOf,
  storedBy,
  tellsOf,
} from "#lake";
import { contextOf, hasRightBalances } from "#payables";
import type { TypeName, Using } from "#periods";
import type { PageRequest } from "#results";
import {
  coalesce,
  col,
  count,
  type DataFrame,
  lit,
  named,
  SparkConnectionError,
  type SparkSession,
  sum,
  xxhash64,
} from "#spark-connect";
import { hashOfFile } from "#storage";

/** Newest first. `cursor` is the number of the last entry of the page before. */
export async function auditLog(
  lake: Lake,
  book: string,
  { limit, cursor = Infinity, ...filter }: PageRequest & { type?: string; period?: string },
  caller: Caller,
): Promise<Page<AuditEntry>> {
  requireBook(caller, book);
  const fits = ({ number, type, period }: AuditEntry): boolean =>
    number < cursor && (filter.type ?? type) === type && (filter.period ?? period) === period;
  const entries = (await lake.audit(book).catchUp()).filter(fits).reverse().map(describeEntry);
  return { items: entries.slice(0, limit), next: entries.length > limit ? String(entries[limit - 1]?.number) : null };
}

function describeEntry({ kind: _, ...entry }: AuditRecord): AuditEntry {
  return entry.withdrawnBy ? { ...entry, reason: `Job ${entry.withdrawnBy} was published.` } : entry;
}

/** Reads everything again, past any cache, and changes nothing. `head` is one that an earlier verification gave. */
export async function verify(
  services: Using<"definitions" | "lake" | "withEngineSession">,
  book: string,
  head: string | undefined,
  caller: Caller,
): Promise<Verification> {
  requireBook(caller, book);
  const { lake } = services;
  const logs = await lake.publicationsOf(book);
  const problems: string[] = [];
  const noting = <T>(work: Promise<T>, what: string): Promise<T | undefined> =>
    work.catch((error: unknown) => {
      if (error instanceof SparkConnectionError) throw error;
      problems.push(`${what} cannot be read: ${messageOf(error).split("\n")[0]}`);
      return undefined;
    });

  const { records } = lake.audit(book);
  const entries: AuditRecord[] = [];
  for (const number of await records.numbers())
    entries.push(...[await noting(records.at(number), `Entry ${number}`)].filter((entry) => entry !== undefined));
  if (logs.length + entries.length + problems.length === 0 && !head)
    throw new Refusal("not_found", `The book "${book}" has published nothing. Check its name.`);
  const histories = new Map<string, History>();
  for (const log of logs)
    histories.set(log.type, (await noting(log.readAgain(), `The log of ${log.type}`)) ?? new History([]));
  problems.push(
    ...faultsOfChain(entries),
    ...faultsOfSteps(
      entries,
      [...histories].flatMap(([type, history]) => eventsOf(type, history)),
    ),
  );
  if (head && !entries.some(({ hash }) => hash === head))
    problems.push(`No entry has the hash ${head}, so the log was cut short or written again since.`);

  let results = 0;
  for (const [type, history] of histories) {
    for (const payout of history.payouts) {
      results += payout.proposal.seals.length + payout.issues.flatMap(({ files }) => files).length;
      problems.push(
        ...((await noting(
          faultsOfFiles(lake, history, payout),
          `What ${type} closed for ${nameOfProposal(payout.proposal)}`,
        )) ?? []),
      );
    }
    results += history.entries.flatMap(sealedRowsOf).length;
    problems.push(...((await noting(faultsOfRecord(services, { book, type, history }), `What ${type} owes`)) ?? []));
    if (history.approvals.length === 0) continue;
    problems.push(
      ...((await noting(
        services.withEngineSession(({ spark }) => faultsOfDelta(lake, spark, book, type, history)),
        `A Delta table of ${type}`,
      )) ?? []),
    );
  }
  return {
    intact: problems.length === 0,
    sound: problems.length === 0,
    entries: entries.length,
    results,
    head: entries.at(-1)?.hash ?? null,
    problems,
  };
}

function faultsOfChain(entries: readonly AuditRecord[]): string[] {
  return entries.flatMap(({ hash, ...content }, index) => {
    const { number, previous } = content;
    const before = entries[index - 1];
    if (!hasHash(content, hash)) return `Entry ${number} was edited: it does not have its hash.`;
    if (number !== (before?.number ?? 0) + 1) return `The entry before ${number} is missing.`;
    return previous === (before?.hash ?? null)
      ? []
      : `Entry ${number} does not follow from entry ${number - 1}, so one of them was replaced.`;
  });
}

/** Each step is stored twice, so rewriting the chain from some entry on is not enough to hide an edit. */
function faultsOfSteps(entries: readonly AuditRecord[], events: readonly AuditEvent[]): string[] {
  const steps = new Map(events.map((event) => [recordName(event.type, event.source), event]));
  const logged = new Set(entries.map(({ type, record }) => recordName(type, record)));
  const differing = entries.filter((entry) => {
    const event = steps.get(recordName(entry.type, entry.record));
    return !event || !tellsOf(entry, event);
  });
  return [
    ...differing.map(
      (entry) =>
        `Entry ${entry.number} does not match the record ${recordName(entry.type, entry.record)} that it tells of, so one of them was edited or removed.`,
    ),
    ...events
      .filter((event) => !logged.has(recordName(event.type, event.source)))
      .map(
        (event) =>
          `The record ${recordName(event.type, event.source)} (${event.action}) has no entry: it was removed, or its author was cut short. Reading the log enters it.`,
      ),
  ];
}

async function faultsOfFiles(lake: Lake, history: History, { proposal, issues }: Payout): Promise<string[]> {
  const edited = (await brokenAmong(lake.files, proposal.seals)).map((own) => `${describeSeal(own)} (${own.folder})`);
  const { jobs = [], facts = {} } = proposal.kind === "proposal" ? proposal : {};
  for (const id of jobs) {
    const job = await lake.jobs.get(id);
    const records = [job, ...[history.corrected().ofJob(id) ?? []].flat()];
    const stored = records.flatMap((record) => storedBy(id, record));
    if (!hasHash(factsOf(job.status), facts[id]) || !stored.every((rows) => isSealed(rows, proposal.seals)))
      edited.push(`the record of job ${id}`);
  }
  for (const { folder, files } of issues) {
    for (const { name, sha256 } of files) {
      const file = lake.files.at(folder, name);
      if (!(await file.facts()) || (await hashOfFile(file)) !== sha256)
        edited.push(`the payment file ${join(folder, name)}`);
    }
  }
  const subject = proposal.kind === "proposal" ? `${proposal.period} is closed` : `Run ${proposal.run} is approved`;
  return edited.map((what) => `${subject}, and this has changed since: ${what}.`);
}

async function faultsOfRecord(
  { definitions, lake, withEngineSession }: Using<"definitions" | "lake" | "withEngineSession">,
  found: TypeName & { history: History },
): Promise<string[]> {
  const { type, history } = found;
  const broken = await brokenAmong(lake.files, history.entries.flatMap(sealedRowsOf));
  if (broken.length > 0) return broken.map(({ folder }) => `The record of what ${type} owes has changed: ${folder}.`);
  const definition = definitions.find((own) => own.type === type);
  if (!definition?.payees || !checkpointOf(history, "balances").rows) return [];
  const isRight = await withEngineSession((session) =>
    hasRightBalances(contextOf({ ...found, definition }, lake, session)),
  );
  return isRight ? [] : [`The balances of ${type} are not the sums of its postings.`];
}

/** Most readers take the Delta tables, so those are compared with the files that were sealed. */
async function faultsOfDelta(
  lake: Lake,
  spark: SparkSession,
  book: string,
  type: string,
  history: History,
): Promise<string[]> {
  const closed = [...new Set(history.approvals.map(({ approval }) => approval.period))];
  const faults: string[] = [];
  for (const [name, own] of deltaTablesOf(history)) {
    const folder = layout.deltaTable(book, type, name);
    const exists = (await latestDeltaVersion(lake.files.at(folder))) !== undefined;
    for (const period of closed) {
      const rows = PeriodRows.of(own, period, name);
      if (!rows) continue;
      const digestOf = async (frame: DataFrame): Promise<string> => {
        const hash = xxhash64(
          ...[...rows.fields.map((field) => field.name), "job_id"].map((column) =>
            coalesce(col(column).cast("string"), lit("∅")),
          ),
        );
        return JSON.stringify(
          toJsonRow((await frame.agg(...named({ rows: count(), sum: sum(hash.cast("decimal(20,0)")) })).first()) ?? {}),
        );
      };
      const sealed = await rows.open(lake.files, spark);
      const inDelta = exists
        ? spark.read.format("delta").load(lake.files.enginePath(folder)).filter(col("period").eq(period))
        : sealed.limit(0);
      if ((await digestOf(sealed)) !== (await digestOf(inDelta)))
        faults.push(`${period} is closed, and the Delta table ${folder} does not hold its rows.`);
    }
  }
  return faults;
}
