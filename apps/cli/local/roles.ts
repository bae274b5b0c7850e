// Puts the parts together as the submitting side and the working side.
import { type Logger, pino } from "pino";
import { type Config, settingsOfBook } from "#config";
import type { Engine } from "#engine";
import { checkLoads } from "#follow-ups";
import type { InputRoots } from "#inputs";
import type { Lake } from "#lake";
import { JobQueue, type QueuePlace } from "#queue";
import type { Intake } from "#submissions";
import type { WorkerOptions } from "#worker";
import type { Lifetime } from "../lifetime.ts";
import { loadJobTypes } from "./job-types.ts";
import { engineWithoutMllib } from "./mllib.ts";

export function createLog(level: Config["logLevel"]): Logger {
  return pino({ level }, process.stderr);
}

export function configuredRoots({ books }: Config): (book: string) => InputRoots {
  return (book) => settingsOfBook(books, book).inputRoots;
}

export async function intakeOf(config: Config, lake: Lake, rootsOf: Intake["rootsOf"]): Promise<Intake> {
  const { timeZone, profile, connections, loads, webhooks, books } = config;
  const definitions = await loadJobTypes(config);
  checkLoads(config, definitions);
  return {
    definitions,
    lake,
    books,
    rootsOf,
    connections,
    timeZone,
    profile,
    loads,
    webhooks,
    engineWithoutMllib: () => engineWithoutMllib(config),
  };
}

export async function queuePlace(redisUrl: string, lake: Lake, queueName = "jobs"): Promise<QueuePlace> {
  return { redisUrl, prefix: `cuadre:${await lake.id()}`, queueName };
}

export function openQueue(place: QueuePlace, lifetime: Lifetime, answerMs?: number): JobQueue {
  const queue = new JobQueue(place, answerMs);
  lifetime.defer(() => queue.close());
  return queue;
}

export function workerOptions(
  config: Config,
  intake: Intake,
  engine: Engine,
  place: QueuePlace,
  log: Logger,
): WorkerOptions {
  const { concurrency, leaseSeconds, limits, anomalies } = config;
  return { ...intake, engine, place, log, concurrency, leaseSeconds, limits, anomalies };
}
