// `cuadre/testing`: a job type's rules, tried on a few rows.
import { randomBytes } from "node:crypto";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { loadConfig } from "#config";
import { JobFailure, type JobStatus, type JsonRow, jobRequest, parseOrRefuse } from "#contract";
import type { JobDefinition } from "#definition";
import { startSail, startSpark, temporaryFolder } from "#embedded";
import { Engine } from "#engine";
import { Keyring, Lake } from "#lake";
import { runJob, withoutLock } from "#pipeline";
import { Results } from "#results";
import { draftJob } from "#submissions";

export type TestRow = Readonly<Record<string, string | number | boolean | null | undefined>>;

export interface TestRun {
  period: string;
  /** Each input's rows, with money, dates and times as text. A path or an object is taken as in a request. */
  inputs: Readonly<Record<string, readonly TestRow[] | string | { uri: string }>>;
  params?: Readonly<Record<string, unknown>>;
  opening?: "book" | "inputs";
  onBadRows?: "fail" | "quarantine";
}

export interface TestResult extends Pick<JobStatus, "summary" | "warnings" | "checks"> {
  /** In the order of their keys. Money, dates and times are text. */
  tables: Record<string, JsonRow[]>;
}

export interface TestOptions {
  /** Runs that are published first, in order, for rules that read earlier periods. */
  after?: readonly TestRun[];
  /** A Spark Connect URL. Unless given, Sail is started for the call, or Apache Spark if the job `needsMllib`. */
  engine?: string;
}

const MAX_ROWS = 100_000;

/**
 * Reads, computes and checks as a real job does, in a lake that is then deleted. Where the job fails, it throws a
 * `JobFailure`, whose `report` has the causes and examples.
 */
export async function tryJob(definition: JobDefinition, run: TestRun, options: TestOptions = {}): Promise<TestResult> {
  const config = await loadConfig({});
  const folder = temporaryFolder();
  const own = options.engine
    ? undefined
    : await (definition.needsMllib ? startSpark : startSail)({
        cache: config.cache,
        logs: folder,
        notify: console.error,
      });
  try {
    const engine = new Engine(options.engine ?? String(own?.url));
    const lake = new Lake({ root: join(folder, "lake"), retentionDays: 1, keys: new Keyring(randomBytes(32)) });
    const intake = { ...config, definitions: [definition], lake, rootsOf: () => "anywhere" as const };
    const pipeline = {
      ...intake,
      engine,
      onChange() {},
      exclusively: withoutLock,
    };

    async function runOne({ inputs, ...request }: TestRun, dryRun: boolean): Promise<JobStatus> {
      const saved = await Promise.all(
        Object.entries(inputs).map(async ([name, rows]) => [name, await asSource(name, rows)]),
      );
      const whole = { ...request, type: definition.type, inputs: Object.fromEntries(saved), dryRun };
      const draft = await draftJob(parseOrRefuse(jobRequest, whole), intake);
      await lake.jobs.create(draft);
      const job = await runJob(pipeline, {
        jobId: draft.status.id,
        signal: new AbortController().signal,
        mayRetry: false,
      });
      const status = lake.jobs.statusOf(job ?? draft);
      if (status.error) throw new JobFailure(status.error.code, status.error.message, status.error);
      return status;
    }

    async function asSource(name: string, rows: TestRun["inputs"][string]): Promise<unknown> {
      if (!Array.isArray(rows)) return rows;
      const path = join(folder, `${name}.jsonl`);
      // With no rows, one of nothing but empty cells gives the columns.
      const columns = Object.keys(definition.inputs.find((input) => input.name === name)?.columns ?? {});
      const lines = rows.length > 0 ? rows : [Object.fromEntries(columns.map((column) => [column, null]))];
      await writeFile(path, lines.map((row) => `${JSON.stringify(row)}\n`).join(""));
      return path;
    }

    for (const earlier of options.after ?? []) await runOne(earlier, false);
    const { id, tables, summary, warnings, checks } = await runOne(run, true);
    const results = new Results(lake, async () => engine);
    const pages = tables.map(async ({ name, rows }) => {
      if (rows > MAX_ROWS) throw new RangeError(`${name} has over ${MAX_ROWS} rows. Try fewer, or use \`cuadre run\`.`);
      return [name, (await results.page(id, name, { limit: MAX_ROWS })).items];
    });
    return { tables: Object.fromEntries(await Promise.all(pages)), summary, warnings, checks };
  } finally {
    await own?.stop();
    await rm(folder, { recursive: true, force: true });
  }
}
