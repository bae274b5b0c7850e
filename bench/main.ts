// npm run bench -- NAME [--engine sail|spark] [--scale N] [--runs N] [--data DIR]
import { existsSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { loadConfig } from "#config";
import { Engine, engineVersion } from "#engine";
import { startSail, startSpark, temporaryFolder } from "#runtime";
import { compensation } from "./compensation.ts";
import { type Benchmark, type JobRun, median, runCuadre, secondsOf } from "./harness.ts";
import { settlement } from "./settlement.ts";

const BENCHMARKS: Record<string, Benchmark> = { compensation, settlement };
const WARM_UP_SHARE = 0.02;
const MEMORY_TARGET_MEGABYTES = 300;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    engine: { type: "string", multiple: true, default: ["sail", "spark"] },
    scale: { type: "string" },
    runs: { type: "string", default: "1" },
    data: { type: "string" },
  },
});
const [type = ""] = positionals;
const benchmark = BENCHMARKS[type];
if (!benchmark || options.engine.some((name) => name !== "sail" && name !== "spark")) {
  console.error(
    `Usage: npm run bench -- ${Object.keys(BENCHMARKS).join("|")} [--engine sail|spark] [--scale N] [--runs N] [--data DIR]`,
  );
  process.exit(2);
}

const scale = Number(options.scale ?? benchmark.defaultScale);
const scratch = temporaryFolder();
const config = await loadConfig({});
const host = { cache: config.cache, logs: scratch, notify: console.error };
try {
  const inputs = { warmUp: await generated(benchmark, scale * WARM_UP_SHARE), full: await generated(benchmark, scale) };
  for (const name of options.engine) {
    const server = await (name === "sail" ? startSail(host) : startSpark(host, { memory: config.sparkMemory }));
    await measure(benchmark, server.url, inputs).finally(server.stop);
  }
} finally {
  await rm(scratch, { recursive: true, force: true });
}

/** Sail writes the inputs, so that both engines read the same files. `--data` keeps them for the next run. */
async function generated({ generate, size }: Benchmark, share: number): Promise<string> {
  const folder = resolve(options.data ?? scratch, `${type}-${share}`);
  if (existsSync(folder)) return folder;
  console.error(`Generating ${size(share)}…`);
  const partial = `${folder}.partial`;
  await rm(partial, { recursive: true, force: true });
  const sail = await startSail(host);
  await new Engine(sail.url)
    .withSession(async (spark) => {
      for (const [name, rows] of Object.entries(generate(spark, share))) await rows.write.parquet(join(partial, name));
    })
    .finally(sail.stop);
  await rename(partial, folder);
  return folder;
}

async function measure(subject: Benchmark, url: string, inputs: { warmUp: string; full: string }): Promise<void> {
  const engine = new Engine(url);
  const output = join(scratch, "baseline");
  const round = async (folder: string): Promise<{ baseline: number; jobs: JobRun[] }> => {
    const baseline = await engine.withSession((spark) =>
      secondsOf(() => subject.baseline((input) => spark.read.parquet(join(folder, input))).write.parquet(output)),
    );
    await rm(output, { recursive: true, force: true });
    const jobs: JobRun[] = [];
    for (const { flags } of subject.variants) {
      jobs.push(await runCuadre([type, "--input", folder, "--engine", url, ...flags], scratch));
    }
    return { baseline, jobs };
  };

  await round(inputs.warmUp);
  const rounds = [];
  for (let run = 0; run < Number(options.runs); run++) rounds.push(await round(inputs.full));

  const baseline = median(rounds.map((result) => result.baseline));
  const version = await engine.withSession(engineVersion);
  console.log(
    `\n${type}, ${subject.size(scale)}, ${version}, ${availableParallelism()} cores, median of ${rounds.length}`,
  );
  console.log(`  ${subject.baselineName}: ${baseline.toFixed(1)} s`);
  for (const [index, { name, target }] of subject.variants.entries()) {
    report(
      name,
      rounds.flatMap(({ jobs }) => jobs[index] ?? []),
      baseline,
      target,
    );
  }
}

function report(name: string, runs: JobRun[], baseline: number, target: number): void {
  const seconds = median(runs.map((run) => run.seconds));
  const megabytes = Math.max(...runs.map((run) => run.peakMegabytes));
  const against = (value: number, limit: number, unit: string): string =>
    `${value <= limit ? "within" : "MISSES"} ${limit}${unit}`;
  const ratio = seconds / baseline;
  console.log(
    `  ${name}: ${seconds.toFixed(1)} s, ${ratio.toFixed(2)}× (${against(ratio, target, "×")}); ` +
      `Node ${megabytes.toFixed(0)} MB (${against(megabytes, MEMORY_TARGET_MEGABYTES, " MB")})`,
  );
  const { steps = [], summary } = runs.find((run) => run.seconds === seconds)?.status ?? {};
  const times = steps.map((step) => `${step.name} ${((step.durationMs ?? 0) / 1000).toFixed(1)}`);
  console.log(`    steps, some side by side: ${times.join(", ")}\n    ${JSON.stringify(summary)}`);
}
