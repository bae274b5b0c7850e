import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { JobStatus } from "#contract";
import type { DataFrame, SparkSession } from "#spark-connect";

export interface Benchmark {
  /** The share of the full size that runs unless `--scale` is given. */
  defaultScale: number;
  size(scale: number): string;
  generate(spark: SparkSession, scale: number): Record<string, DataFrame>;
  baselineName: string;
  /** The bare calculation, with no typing, checks or publication. `read` gives an input's Parquet. */
  baseline(read: (input: string) => DataFrame): DataFrame;
  /** Each with its `cuadre run` flags, and the most that it should take as a multiple of the baseline. */
  variants: { name: string; flags: string[]; target: number }[];
}

export interface JobRun {
  seconds: number;
  peakMegabytes: number;
  status: JobStatus;
}

const CUADRE = fileURLToPath(new URL("../apps/cli/main.js", import.meta.url));
const PEAK_MEMORY = new URL("./peak-memory.js", import.meta.url).href;

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Times the command as a user runs it, from its start to its exit, in a new home. */
export async function runCuadre(args: string[], scratch: string): Promise<JobRun> {
  const home = await mkdtemp(join(scratch, "home-"));
  const env = { ...process.env, PEAK_MEMORY_FILE: join(home, "peak") };
  const command = ["--import", PEAK_MEMORY, CUADRE, "run", ...args, "--home", home, "--json"];
  let output = "";
  const seconds = await secondsOf(async () => {
    output = (await promisify(execFile)(process.execPath, command, { env, maxBuffer: 2 ** 26 })).stdout;
  });
  const peakMegabytes = Number(await readFile(env.PEAK_MEMORY_FILE, "utf8")) / 1024;
  await rm(home, { recursive: true });
  return { seconds, peakMegabytes, status: JSON.parse(output) };
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}
