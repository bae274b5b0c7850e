// npm run bench -- NAME [--engine sail|spark] [--scale N] [--runs N] [--data DIR] [--duckdb]

import { rm } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { loadConfig } from "#config";
import { startSail, startSpark, temporaryFolder } from "#embedded";
import { Engine, engineVersion } from "#engine";
import { benchmarkApi } from "./api.ts";
import { compensation } from "./compensation.ts";
import { DUCKDB, secondsInDuckDb } from "./duckdb.ts";
import { benchmarkGrowth } from "./growth.ts";
import { type Benchmark, generatedOnce, type JobRun, median, runCuadre, secondsOf, type Variant } from "./harness.ts";
import { inputs } from "./inputs.ts";
import { delinquency, segmentation } from "./models.ts";
import { benchmarkMonths } from "./months.ts";
import { benchmarkPayments } from "./payments.ts";
import { measureQuestions } from "./questions.ts";
import { reconciliation } from "./reconciliation.ts";
import { settlement } from "./settlement.ts";

const BENCHMARKS: Record<string, Benchmark[]> = {
  compensation: [compensation],
  questions: [compensation],
  settlement: [settlement],
  reconciliation: [reconciliation],
  inputs: [inputs],
  models: [delinquency, segmentation],
};
const WARM_UP_SHARE = 0.02;
const MEMORY_TARGET_MEGABYTES = 300;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    engine: { type: "string", multiple: true, default: ["sail", "spark"] },
    scale: { type: "string" },
    runs: { type: "string", default: "1" },
    data: { type: "string" },
    duckdb: { type: "boolean" },
  },
});
const [type = ""] = positionals;
const subjects = BENCHMARKS[type] ?? [];
const [benchmark] = subjects;
if (
  (!benchmark && !["api", "growth", "months", "payments"].includes(type)) ||
  options.engine.some((name) => name !== "sail" && name !== "spark")
) {
  console.error(
    `Usage: npm run bench -- ${Object.keys(BENCHMARKS).join("|")}|growth|months|payments|api [--engine sail|spark] [--scale N] [--runs N] [--data DIR] [--duckdb]`,
  );
  process.exit(2);
}

const scale = Number(options.scale ?? benchmark?.defaultScale ?? 1);
const scratch = temporaryFolder();
const config = await loadConfig({});
const host = { cache: config.cache, logs: scratch, notify: console.error };
try {
  if (benchmark) await onEachEngine(benchmark);
  else if (type === "api") await benchmarkApi(scratch, host);
  else if (type === "payments")
    for (const engine of options.engine) await benchmarkPayments(engine, scale, scratch, host);
  else if (type === "months")
    for (const engine of options.engine)
      await benchmarkMonths({
        engine,
        scale,
        runs: Number(options.runs),
        data: resolve(options.data ?? scratch),
        scratch,
        host,
      });
  else
    for (const engine of options.engine)
      await benchmarkGrowth(engine, scale, resolve(options.data ?? scratch), scratch, host);
} finally {
  await rm(scratch, { recursive: true, force: true });
}

/** The subjects share the inputs of the first. */
async function onEachEngine(subject: Benchmark): Promise<void> {
  const folders = { warmUp: await generated(subject, scale * WARM_UP_SHARE), full: await generated(subject, scale) };
  if (subject.inDuckDb && options.duckdb) {
    const seconds = await secondsInDuckDb(subject.inDuckDb, folders.full, scratch, host);
    console.log(`\nDuckDB ${DUCKDB.version}, bare: ${seconds.toFixed(1)} s`);
  }
  for (const name of options.engine.filter((other) => subject.engines?.includes(other) ?? true)) {
    const server = await (name === "sail" ? startSail(host) : startSpark(host, { memory: config.sparkMemory }));
    try {
      if (type === "questions") {
        console.log(`\nquestions, ${subject.size(scale)}, ${name}`);
        await measureQuestions(subject.variants.at(-1)?.args(folders.full) ?? [], server.url, scratch);
      } else for (const each of subjects) await measure(each, name, server.url, folders);
    } finally {
      await server.stop();
    }
  }
}

/** `--data` keeps the inputs for the next run. */
async function generated({ generate, size }: Benchmark, share: number): Promise<string> {
  const folder = resolve(options.data ?? scratch, `${type === "questions" ? "compensation" : type}-${share}`);
  return generatedOnce(folder, (partial) => {
    console.error(`Generating ${size(share)}…`);
    return generate(partial, share, host);
  });
}

async function measure(
  subject: Benchmark,
  engineName: string,
  url: string,
  folders: { warmUp: string; full: string },
): Promise<void> {
  const engine = new Engine(url);
  const output = join(scratch, "baseline");
  const round = async (folder: string): Promise<{ baseline: number; jobs: JobRun[] }> => {
    const baseline = await engine.withSession(async (spark) => {
      const work = await subject.baseline(spark, folder, output);
      return secondsOf(typeof work === "function" ? work : () => work.write.parquet(output));
    });
    await rm(output, { recursive: true, force: true });
    const jobs: JobRun[] = [];
    for (const { args } of subject.variants) {
      jobs.push(await runCuadre([...args(folder), "--engine", url], scratch));
    }
    return { baseline, jobs };
  };

  await round(folders.warmUp);
  const rounds = [];
  for (let run = 0; run < Number(options.runs); run++) rounds.push(await round(folders.full));

  const baseline = median(rounds.map((result) => result.baseline));
  const version = await engine.withSession(engineVersion);
  console.log(
    `\n${type}, ${subject.size(scale)}, ${version}, ${availableParallelism()} cores, median of ${rounds.length}`,
  );
  console.log(`  ${subject.baselineName}: ${baseline.toFixed(1)} s`);
  for (const [index, variant] of subject.variants.entries()) {
    const runs = rounds.flatMap(({ jobs }) => jobs[index] ?? []);
    report(variant, variant.targets?.[engineName], runs, baseline);
  }
}

function report(
  { name, step, isSmaller }: Variant,
  target: number | undefined,
  runs: JobRun[],
  baseline: number,
): void {
  const secondsIn = (run: JobRun): number =>
    step ? Number(run.status.steps.find((timed) => timed.name === step)?.durationMs) / 1000 : run.seconds;
  const seconds = median(runs.map(secondsIn));
  const megabytes = Math.max(...runs.map((run) => run.peakMegabytes));
  const against = (value: number, limit: number | undefined, unit: string): string =>
    limit === undefined ? "no target" : `${value <= limit ? "within" : "MISSES"} ${limit}${unit}`;
  const ratio = isSmaller ? "" : `, ${(seconds / baseline).toFixed(2)}× (${against(seconds / baseline, target, "×")})`;
  const memory = `Node ${megabytes.toFixed(0)} MB (${against(megabytes, MEMORY_TARGET_MEGABYTES, " MB")})`;
  console.log(`  ${name}: ${seconds.toFixed(1)} s${ratio}; ${memory}`);
  const { steps = [], summary } = runs.find((run) => secondsIn(run) === seconds)?.status ?? {};
  const times = steps.map((timed) => `${timed.name} ${((timed.durationMs ?? 0) / 1000).toFixed(1)}`);
  if (!step) console.log(`    steps, some side by side: ${times.join(", ")}`);
  console.log(`    ${JSON.stringify(summary)}`);
}
