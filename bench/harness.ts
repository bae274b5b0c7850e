import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdtemp, readFile, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { JobStatus } from "#contract";
import { type Host, startSail } from "#embedded";
import { Engine } from "#engine";
import type { DataFrame, SparkSession } from "#spark-connect";

export interface Benchmark {
  /** The share of the full size that runs unless `--scale` is given. */
  defaultScale: number;
  size(scale: number): string;
  generate(folder: string, scale: number, host: Host): Promise<void>;
  baselineName: string;
  /** Where not both can run it. */
  engines?: string[];
  /** The bare work, with no typing, checks or publication: rows to write as Parquet, or once it is prepared, a call. */
  baseline(spark: SparkSession, folder: string, scratch: string): DataFrame | Promise<() => Promise<unknown>>;
  /** The same work as SQL, from the inputs' folder. */
  inDuckDb?: string;
  variants: Variant[];
}

export interface Variant {
  name: string;
  /** Of `cuadre run`. */
  args(folder: string): string[];
  /** Where only this step of the job is timed. */
  step?: string;
  /** The most that it should take on each engine, as a multiple of the baseline. */
  targets?: Record<string, number>;
  /** Where it runs on less data than the baseline, and only its memory is of interest. */
  isSmaller?: boolean;
}

/** Sail writes the inputs, so that both engines read the same files. */
export function asParquet(
  inputs: (spark: SparkSession, scale: number) => Record<string, DataFrame>,
): Benchmark["generate"] {
  return async (folder, scale, host) => {
    const sail = await startSail(host);
    await new Engine(sail.url)
      .withSession(async (spark) => {
        for (const [name, rows] of Object.entries(inputs(spark, scale))) await rows.write.parquet(join(folder, name));
      })
      .finally(sail.stop);
  };
}

export interface JobRun {
  seconds: number;
  peakMegabytes: number;
  status: JobStatus;
}

export const CUADRE = fileURLToPath(new URL("../apps/cli/main.js", import.meta.url));
export const PEAK_MEMORY = new URL("./peak-memory.js", import.meta.url).href;

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export async function cuadre(args: string[]): Promise<string> {
  return (await promisify(execFile)(process.execPath, [CUADRE, ...args], { maxBuffer: 2 ** 26 })).stdout;
}

/** Times the command as a user runs it, from its start to its exit, in a new home. */
export async function runCuadre(args: string[], scratch: string): Promise<JobRun> {
  const home = await mkdtemp(join(scratch, "home-"));
  return runInHome(args, home).finally(() => rm(home, { recursive: true }));
}

export async function runInHome(args: string[], home: string): Promise<JobRun> {
  const env = { ...process.env, PEAK_MEMORY_FILE: join(home, "peak") };
  const command = ["--import", PEAK_MEMORY, CUADRE, "run", ...args, "--home", home, "--json"];
  let output = "";
  const seconds = await secondsOf(async () => {
    output = (await promisify(execFile)(process.execPath, command, { env, maxBuffer: 2 ** 26 })).stdout;
  });
  const peakMegabytes = Number(await readFile(env.PEAK_MEMORY_FILE, "utf8")) / 1024;
  return { seconds, peakMegabytes, status: JSON.parse(output) };
}

/** Gives `folder`, filled by `generate` unless an earlier run has done that. */
export async function generatedOnce(folder: string, generate: (partial: string) => Promise<void>): Promise<string> {
  if (existsSync(folder)) return folder;
  const partial = `${folder}.partial`;
  await rm(partial, { recursive: true, force: true });
  await generate(partial);
  await rename(partial, folder);
  return folder;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}
