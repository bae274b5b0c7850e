// What a book's twelfth month costs when it is run from its own files.
import { mkdtemp, readdir, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { addMonths } from "#contract";
import { type Host, startSail, startSpark } from "#embedded";
import { Engine } from "#engine";
import type { DataFrame } from "#spark-connect";
import { networkLog } from "./compensation.ts";
import { asParquet, generatedOnce, type JobRun, median, runCuadre, runInHome, secondsOf } from "./harness.ts";
import { reconciliation } from "./reconciliation.ts";

interface Settings {
  engine: string;
  scale: number;
  runs: number;
  data: string;
  scratch: string;
  host: Host;
}

/** The months before the timed one are run on Sail, which fills a book sooner. */
interface Engines {
  timed: string;
  earlier: string;
}

const MONTHS = Array.from({ length: 12 }, (_, month) => month);
const TAPS = 1_000_000;
const MEMORY_TARGET_MEGABYTES = 300;

export async function benchmarkMonths(settings: Settings): Promise<void> {
  const { engine, host } = settings;
  const sail = await startSail(host);
  const server = engine === "sail" ? sail : await startSpark(host);
  const engines = { timed: server.url, earlier: sail.url };
  console.log(`\nmonths, ${engine}, median of ${settings.runs}`);
  try {
    await compensationMonths(engines, settings);
    await reconciliationMonths(engines, settings);
  } finally {
    for (const one of new Set([server, sail])) await one.stop();
  }
}

async function compensationMonths(
  { timed, earlier }: Engines,
  { scale, runs, data, scratch, host }: Settings,
): Promise<void> {
  const taps = Math.ceil(TAPS * scale);
  const generate = asParquet((spark) =>
    Object.fromEntries(MONTHS.map((month) => [month, networkLog(spark, { taps, monthsLater: month })])),
  );
  const folder = await generatedOnce(join(data, `months-${scale}`), (partial) => generate(partial, scale, host));
  const argsOf = (month: number, url = timed): string[] => {
    const input = `validations=${join(folder, String(month))}`;
    return ["compensation", "--period", addMonths("2026-03", month), "--input", input, "--engine", url];
  };
  const home = await mkdtemp(join(scratch, "book-"));
  const sizes = [0];
  for (const month of MONTHS) {
    await runInHome(argsOf(month, earlier), home);
    sizes.push(await megabytesIn(join(home, "lake/cuadre.files")));
  }
  const [first, twelfth] = await inPairs(
    runs,
    () => runCuadre(argsOf(0), scratch),
    () => runInHome(argsOf(11), home),
  );
  console.log(`  compensation, ${taps.toLocaleString("en")} taps a month. The first: ${first.toFixed(1)} s`);
  report(twelfth, first, 1.3);
  const added = (month: number): string => (Number(sizes[month]) - Number(sizes[month - 1])).toFixed(1);
  console.log(
    `    the lake grew by ${added(1)} MB in the first month, ${added(2)} in the second, and ${added(12)} in the twelfth`,
  );
  await rm(home, { recursive: true });
}

async function reconciliationMonths(
  { timed, earlier }: Engines,
  { scale, runs, data, scratch, host }: Settings,
): Promise<void> {
  const folder = await generatedOnce(join(data, `reconciliation-${scale}`), (partial) =>
    reconciliation.generate(partial, scale, host),
  );
  const files = await readdir(folder);
  const argsOf = (month: number, url = timed): string[] => {
    const own = files.filter((name) => name.endsWith(`_${month + 1}.txt`));
    const inputs = own.flatMap((name) => ["--input", `movements=${join(folder, name)}`]);
    return ["reconciliation", "--period", addMonths("2024-01", month), ...inputs, "--engine", url];
  };
  const home = await mkdtemp(join(scratch, "book-"));
  for (const month of MONTHS.slice(0, -1)) await runInHome(argsOf(month, earlier), home);

  const output = join(scratch, "baseline");
  const pivot = (): Promise<{ seconds: number }> =>
    new Engine(timed).withSession(async (spark) => {
      const rows = reconciliation.baseline(spark, folder, output) as DataFrame;
      return {
        seconds: await secondsOf(() => rows.write.parquet(output)).finally(() => rm(output, { recursive: true })),
      };
    });
  const [baseline, twelfth] = await inPairs(runs, pivot, () => runInHome(argsOf(11), home));
  console.log(`  reconciliation, ${reconciliation.size(scale)} a year. Its bare pivot: ${baseline.toFixed(1)} s`);
  report(twelfth, baseline, 2);
  await rm(home, { recursive: true });
}

/** By turns, so that both meet the same machine, after a run that warms the engine up. */
async function inPairs(
  runs: number,
  baseline: () => Promise<{ seconds: number }>,
  job: () => Promise<JobRun>,
): Promise<[baselineSeconds: number, JobRun[]]> {
  const [times, jobs]: [number[], JobRun[]] = [[], []];
  await job();
  for (let run = 0; run < runs; run++) {
    times.push((await baseline()).seconds);
    jobs.push(await job());
  }
  return [median(times), jobs];
}

function report(jobs: JobRun[], baseline: number, target: number): void {
  const seconds = median(jobs.map((job) => job.seconds));
  const megabytes = Math.max(...jobs.map((job) => job.peakMegabytes));
  const against = (value: number, limit: number): string => `${value <= limit ? "within" : "MISSES"} ${limit}`;
  const ratio = `${(seconds / baseline).toFixed(2)}× (${against(seconds / baseline, target)}×)`;
  console.log(
    `    the twelfth month: ${seconds.toFixed(1)} s, ${ratio}; Node ${megabytes.toFixed(0)} MB (${against(megabytes, MEMORY_TARGET_MEGABYTES)} MB)`,
  );
  const steps = jobs.find((job) => job.seconds === seconds)?.status.steps ?? [];
  console.log(
    `    steps, some side by side: ${steps.map(({ name, durationMs = 0 }) => `${name} ${(durationMs / 1000).toFixed(1)}`).join(", ")}`,
  );
}

async function megabytesIn(folder: string): Promise<number> {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile()).map(({ parentPath, name }) => stat(join(parentPath, name)));
  return (await Promise.all(files)).reduce((total, { size }) => total + size, 0) / 1e6;
}
