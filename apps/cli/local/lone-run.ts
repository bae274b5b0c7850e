import { randomUUID } from "node:crypto";
import type { Config } from "#config";
import type { JobRequest, JobStatus } from "#contract";
import { followUp } from "#follow-ups";
import { Cancellation, RUN_STOPPED } from "#pipeline";
import { PATIENT_ANSWER_MS } from "#queue";
import { Results, watchJob } from "#results";
import { draftJob } from "#submissions";
import { startWorker } from "#worker";
import type { Runner } from "../in-turn.ts";
import type { Lifetime } from "../lifetime.ts";
import { note } from "../terminal/output.ts";
import { followJob } from "../terminal/progress.ts";
import type { Home } from "./home.ts";
import { sparkOnDemand } from "./mllib.ts";
import { openEngine, openLake, openRedis } from "./parts.ts";
import { createLog, intakeOf, openQueue, queuePlace, workerOptions } from "./roles.ts";

/**
 * Runs these requests, one at a time, in a home that is already held. It opens no HTTP port, since it reads whatever
 * its user can; and it has a queue of its own, so it neither takes a service's waiting jobs nor leaves its own to one.
 */
export async function loneRunner(
  requests: JobRequest[],
  config: Config,
  home: Home,
  lifetime: Lifetime,
): Promise<Runner> {
  const lake = openLake(config, lifetime);
  const intake = await intakeOf(config, lake, () => "anywhere");
  // A wrong request is refused before anything is started. Each is drafted again in its turn, as the lake then stands.
  for (const request of requests) await draftJob(request, intake);

  const [engine, redisUrl] = await Promise.all([openEngine(config, lifetime), openRedis(config, lifetime)]);
  const place = await queuePlace(redisUrl, lake, `run-${randomUUID()}`);
  const queue = openQueue(place, lifetime, PATIENT_ANSWER_MS);
  await Promise.all([engine.ping(), queue.ping()]);
  lifetime.defer(() => queue.destroy());
  lifetime.defer(() => home.settleRun(lake));
  const { consumer } = startWorker({
    ...workerOptions(config, intake, engine, place, createLog("error")),
    startMllib: sparkOnDemand(config, lifetime),
  });
  lifetime.defer(() => consumer.close({ reason: new Cancellation(RUN_STOPPED) }));

  const reader = new Results(lake, async () => engine);
  async function finish(job: Omit<JobStatus, "tables">): Promise<JobStatus> {
    await queue.add(job);
    await lifetime.unlessStopped(followJob(watchJob(job.id, lake, queue, lifetime.signal)));
    const tryOnce = (): Promise<void> => followUp({ ...config, lake, engine }, job.id, lifetime.signal);
    await consumer.exclusively(`follow-up:${job.id}`, tryOnce, lifetime.signal);
    return reader.status(job.id);
  }

  const halfPublished = await home.settleRun(lake, engine);
  if (halfPublished) {
    note(`Finishing the publication of job ${halfPublished.status.id}, whose command was killed…`);
    await finish(halfPublished.status);
  }
  async function run(request: JobRequest): Promise<JobStatus> {
    const job = { ...(await draftJob(request, intake)), isLone: true };
    await home.rememberRun(job.status.id);
    await lake.jobs.create(job);
    return finish(job.status);
  }
  return { run, reader };
}
