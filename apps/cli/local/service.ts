import type { FastifyInstance } from "fastify";
import { buildApi, buildHealthServer, Metrics } from "#api";
import type { Config } from "#config";
import { hasCode, Refusal } from "#contract";
import { LOOPBACK } from "#runtime";
import { Results, Submissions } from "#service";
import { startWorker } from "#worker";
import type { Lifetime } from "../lifetime.ts";
import type { Home } from "./home.ts";
import { openEngine, openLake, openRedis } from "./parts.ts";
import { configuredRoots, createLog, intakeOf, openQueue, queuePlace, workerOptions } from "./roles.ts";

export interface Roles {
  api: boolean;
  worker: boolean;
}

/** Starts the API, a worker or both in a home that is already held. Gives the URL that it listens on. */
export async function startService(config: Config, roles: Roles, home: Home, lifetime: Lifetime): Promise<string> {
  const log = createLog(config.logLevel);
  const lake = openLake(config, lifetime);
  const intake = await intakeOf(config, lake, configuredRoots(config));
  const [engine, redisUrl] = await Promise.all([
    openEngine(config, lifetime),
    openRedis(config, lifetime, home.redisData),
  ]);
  const place = await queuePlace(redisUrl, lake);
  const queue = openQueue(place, lifetime);
  const metrics = new Metrics();
  const health = { probes: { redis: () => queue.ping(), engine: () => engine.ping() }, metrics: metrics.registry };

  const results = new Results(lake, async () => engine);
  const submissions = new Submissions(intake, queue);
  const app = roles.api
    ? await buildApi({ ...intake, submissions, results, health, log, limits: config.limits })
    : await buildHealthServer(health, log);
  const url = await listen(app, roles.api ? config.port : config.workerPort);

  if (roles.worker) {
    const onJobEnded = metrics.countEnded.bind(metrics);
    const worker = startWorker({ ...workerOptions(config, intake, engine, place, log), onJobEnded });
    lifetime.defer(() => worker.close());
    const halfPublished = await home.settleRun(lake);
    if (halfPublished) await queue.add(halfPublished);
  }
  lifetime.defer(() => app.close());
  if (roles.api) await home.advertise(url);
  return url;
}

async function listen(app: FastifyInstance, port: number): Promise<string> {
  return app.listen({ host: LOOPBACK, port }).catch((error: unknown) => {
    if (!hasCode(error, "EADDRINUSE", "EACCES")) throw error;
    throw new Refusal("unavailable", `Port ${port} is taken or not allowed. Choose another with --port.`);
  });
}
