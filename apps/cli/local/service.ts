import type { FastifyInstance } from "fastify";
import type { Logger } from "pino";
import { buildApi, buildHealthServer } from "#api";
import type { Config } from "#config";
import { hasCode, messageOf, Refusal } from "#contract";
import { checkDueDays, Metrics, watchBooks, watchParts, watchQueue } from "#monitoring";
import { monthEndServices } from "#periods";
import { Results } from "#results";
import { Recovery, Submissions } from "#submissions";
import {
  BackgroundTask,
  drivingWorkflows,
  followingUp,
  repairingDelta,
  startWorker,
  type TaskOptions,
  type WorkerOptions,
} from "#worker";
import { planWorkflows, Schedules, Workflows } from "#workflows";
import type { Lifetime } from "../lifetime.ts";
import type { Home } from "./home.ts";
import { sparkOnDemand } from "./mllib.ts";
import { openEngine, openLake, openRedis } from "./parts.ts";
import { configuredRoots, createLog, intakeOf, openQueue, queuePlace, workerOptions } from "./roles.ts";

export interface Roles {
  api: boolean;
  worker: boolean;
  /** A service that lasts only as long as one command fires no schedule, and other commands wait for it to end. */
  isBorrowed?: boolean;
}

const LOOPBACK_HOSTS = ["127.0.0.1", "localhost", "::1"];
const REDIS_WATCH_MS = 1_000;

/** Starts the API, a worker or both in a home that is already held. Gives the URL that it listens on. */
export async function startService(config: Config, roles: Roles, home: Home, lifetime: Lifetime): Promise<string> {
  const { host, limits, apiKeys } = config;
  if (apiKeys.length === 0 && !LOOPBACK_HOSTS.includes(host)) {
    throw new Refusal(
      "invalid_configuration",
      `To listen on ${host} the service needs apiKeys. \`cuadre keys new\` makes one.`,
    );
  }
  const log = createLog(config.logLevel);
  const lake = openLake(config, lifetime);
  const intake = await intakeOf(config, lake, configuredRoots(config));
  checkDueDays(config, intake.definitions);
  const planned = planWorkflows(config, intake.definitions);
  const onRestart = (part: string, logTail: string): void =>
    log.error({ part, logTail }, "an embedded part died, and is started again");
  const [engine, redisUrl] = await Promise.all([
    openEngine(config, lifetime, { onRestart }),
    openRedis(config, lifetime, { onRestart, dataFolder: home.redisData }),
  ]);
  const place = await queuePlace(redisUrl, lake);
  const queue = openQueue(place, lifetime);
  const metrics = new Metrics(intake.definitions, Object.keys(config.workflows));
  const health = { probes: { redis: () => queue.ping(), engine: () => engine.ping() }, metrics };
  watchParts(metrics.registry, health.probes);
  if (roles.api) {
    watchQueue(metrics.registry, queue);
    watchBooks(metrics.registry, lake, config);
  }

  const recovery = new Recovery({
    lake,
    queue,
    jobMinutes: limits.jobMinutes,
    onUnreadable: (jobId, error) => log.error({ jobId, reason: messageOf(error) }, "a job's record cannot be read"),
  });
  const results = new Results(lake, async () => engine, recovery);
  const submissions = new Submissions(intake, queue, engine, limits.waitingJobs, (status) =>
    metrics.countEnded(status),
  );
  const workflows = new Workflows(planned, {
    intake,
    submissions,
    onEnded({ id: runId, workflow, state, jobs }) {
      metrics.countRun(workflow, state);
      const failed = jobs.filter((job) => job.state === "failed");
      log[state === "failed" && !roles.isBorrowed ? "warn" : "info"](
        { runId, workflow, state, failed },
        "workflow run ended",
      );
    },
  });
  const services = monthEndServices(intake, limits, async () => engine, queue.exclusively.bind(queue));
  const app = roles.api
    ? await buildApi({
        submissions,
        results,
        services,
        workflows,
        health,
        log,
        limits,
        apiKeys,
        queue,
        place,
      })
    : await buildHealthServer({ health, apiKeys, log });
  const url = await listen(app, host, roles.api ? config.port : config.workerPort);

  const halfPublished = await home.settleRun(lake, engine);
  if (halfPublished) await queue.add(halfPublished.status);
  const tasks = startRecovery(recovery, config.leaseSeconds * 1000, log);
  if (roles.worker) {
    const options = {
      ...workerOptions(config, intake, engine, place, log),
      startMllib: sparkOnDemand(config, lifetime, { onRestart }),
    };
    const schedules = roles.isBorrowed ? undefined : new Schedules(workflows, lake, config.timeZone);
    tasks.push(...startWorking(options, { workflows, schedules, metrics }, config, lifetime));
  }
  lifetime.defer(() => Promise.all([app.close(), ...tasks.map((task) => task.stop())]));
  if (roles.api && !roles.isBorrowed) await home.advertise(url);
  return url;
}

/** Starts taking jobs, and gives the tasks that go with that. */
function startWorking(
  options: WorkerOptions,
  given: Pick<TaskOptions, "workflows" | "schedules" | "metrics">,
  { graceSeconds, leaseSeconds, webhooks }: Config,
  lifetime: Lifetime,
): BackgroundTask[] {
  const { log } = options;
  const { pipeline, consumer } = startWorker({
    ...options,
    onOutcome(status) {
      given.metrics.countEnded(status);
      for (const task of afterJobs) task.wake();
    },
  });
  lifetime.defer(() => {
    log.info("the worker is stopping");
    return consumer.close({ graceMs: graceSeconds * 1000 });
  });
  const unlessBusy = consumer.unlessBusy.bind(consumer);
  const tasks = { ...given, pipeline, webhooks, unlessBusy, leaseMs: leaseSeconds * 1000, log };
  const afterJobs = [followingUp(tasks), drivingWorkflows(tasks)];
  return [repairingDelta(tasks), ...afterJobs];
}

/** Sweeps once a lease, and at once when Redis has been emptied or is back. */
function startRecovery(recovery: Recovery, leaseMs: number, log: Logger): BackgroundTask[] {
  const sweeps = new BackgroundTask(
    leaseMs,
    async () => {
      const queued = await recovery.sweep();
      if (queued > 0) log.info({ queued }, "unfinished jobs were queued from the lake");
    },
    (error) => log.warn({ reason: messageOf(error) }, "Redis could not be compared with the lake"),
  );
  // While Redis is down the sweeps say so.
  return [
    sweeps,
    new BackgroundTask(
      REDIS_WATCH_MS,
      async () => (await recovery.isInStep()) || sweeps.wake(),
      () => {},
    ),
  ];
}

async function listen(app: FastifyInstance, host: string, port: number): Promise<string> {
  return app.listen({ host, port }).catch((error: unknown) => {
    if (!hasCode(error, "EADDRINUSE", "EACCES", "EADDRNOTAVAIL", "ENOTFOUND")) throw error;
    throw new Refusal(
      "unavailable",
      `Port ${port} of ${host} is taken or not allowed. Choose another with --port or --host.`,
    );
  });
}
