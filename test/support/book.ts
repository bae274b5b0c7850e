import { join } from "node:path";
import { onTestFinished } from "vitest";
import { loadConfig } from "#config";
import { jobRequest } from "#contract";
import { Engine } from "#engine";
import { jobTypes } from "#jobs";
import { commitNote, Lake, replaceDeltaSlice } from "#lake";
import { monthEndServices } from "#periods";
import { repairDelta, runJob } from "#pipeline";
import { JobConsumer } from "#queue";
import { Results } from "#results";
import { lit } from "#spark-connect";
import { Storage } from "#storage";
import { draftJob } from "#submissions";
import { folderWith, toCsv } from "./files.ts";
import { parts } from "./parts.ts";

const defaults = await loadConfig({}, {});

/** A new lake on a real engine, whose jobs go through the whole pipeline without waiting in a queue. */
export function openBook(
  { url },
  {
    definitions = jobTypes,
    timeZone = "UTC",
    root = folderWith(),
    limits,
    keys,
    connections = {},
    loads,
    roots = "anywhere",
    books = {},
  } = {},
) {
  const lake = new Lake({ root, retentionDays: 3653, keys, storage: new Storage(parts.s3) });
  const engine = new Engine(url);
  const results = new Results(lake, async () => engine);
  const locks = new JobConsumer({ redisUrl: parts.redis, prefix: root, queueName: "unused" });
  onTestFinished(() => locks.close());
  const intake = { definitions, lake, timeZone, connections, loads, books, profile: null, rootsOf: () => roots };
  const pipeline = {
    ...intake,
    engine,
    limits: { ...defaults.limits, ...limits },
    anomalies: defaults.anomalies,
    onChange() {},
    exclusively: locks.exclusively.bind(locks),
  };

  /** An input may be given as rows, which are saved as a CSV file. */
  async function draft({ inputs, ...request }) {
    const save = ([name, input]) => [
      name,
      Array.isArray(input) ? join(folderWith({ [`${name}.csv`]: toCsv(input) }), `${name}.csv`) : input,
    ];
    const saved = typeof inputs === "string" ? inputs : Object.fromEntries(Object.entries(inputs).map(save));
    const whole = { type: definitions[0].type, period: "2026-03", ...request, inputs: saved };
    const job = await draftJob(jobRequest.parse(whole), intake);
    await lake.jobs.create(job);
    return job.status.id;
  }

  /** Gives the job's status, with `rows(table)` and `lines(table)` to read its results. */
  async function deliver(jobId, { signal = new AbortController().signal, mayRetry = false, ...overrides } = {}) {
    await runJob({ ...pipeline, ...overrides }, { jobId, signal, mayRetry });
    const status = await results.status(jobId);
    const rows = async (table) => {
      if (status.error) throw new Error(`The job failed: ${JSON.stringify(status.error, null, 2)}`);
      return (await results.page(jobId, table, { limit: 100_000 })).items;
    };
    return { ...status, rows, lines: async (table) => (await rows(table)).map((row) => Object.values(row).join(" ")) };
  }

  /** Writes a job's rows to Delta as its own query would, had it outlived its worker. */
  async function commitAgain({ id, type, period }, name, slice) {
    const table = (await lake.jobs.get(id)).tables[name];
    const target = {
      path: join(root, "default", type, name),
      exists: true,
      partitionBy: ["period", ...table.partitionBy],
      note: commitNote({ jobId: id }),
    };
    await engine.withSession((spark) => {
      const rows = lake.files
        .read(spark, table)
        .select(...table.columns, lit(period).alias("period"), lit(id).alias("job_id"));
      return replaceDeltaSlice(rows, { period: [period], ...slice }, target);
    });
  }

  return {
    commitAgain,
    repair: (type) => repairDelta(pipeline, lake.publications("default", type), new AbortController().signal),
    root,
    lake,
    engine,
    results,
    pipeline,
    services: monthEndServices(intake, pipeline.limits, async () => engine, pipeline.exclusively),
    draft,
    deliver,
    run: async (request) => deliver(await draft(request)),
  };
}
