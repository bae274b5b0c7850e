import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { hasEnded } from "#contract";
import { LOCK_POLL_MS, tryFileLock } from "#embedded";
import type { Engine } from "#engine";
import { type JobRecord, type Lake, RecordType } from "#lake";
import { cancelJob, RUN_STOPPED } from "#pipeline";
import { DiskPlace } from "#storage";
import type { Lifetime } from "../lifetime.ts";
import { note } from "../terminal/output.ts";

const PROBE_TIMEOUT_MS = 2_000;
const SERVICE = RecordType.of("service", z.object({ url: z.string() }));
const LONE_RUN = RecordType.of("lone-run", z.object({ jobId: z.string() }));

/** The folder that commands take turns in, and where they find a running service. */
export class Home {
  readonly redisData: string;
  private readonly lockFile: string;
  private readonly serviceFile: DiskPlace;
  private readonly runFile: DiskPlace;

  constructor(
    private readonly folder: string,
    private readonly lifetime: Lifetime,
  ) {
    this.redisData = join(folder, "redis");
    this.lockFile = join(folder, "lock");
    this.serviceFile = new DiskPlace(join(folder, "service.json"));
    this.runFile = new DiskPlace(join(folder, "run.json"));
  }

  /** Waits until this command has the home to itself, or until a service answers there, whose URL it then gives. */
  takeOrFindService(): Promise<string | undefined> {
    return this.waitFor(async () => {
      if (!this.hold({ shared: false })) return (await this.serviceUrl()) ?? false;
      await this.serviceFile.remove();
      return undefined;
    });
  }

  /** For roles that work side by side through a Redis that they share. */
  async share(): Promise<void> {
    await this.waitFor(async () => this.hold({ shared: true }));
  }

  async advertise(url: string): Promise<void> {
    await SERVICE.write(this.serviceFile, { url });
    this.lifetime.defer(() => this.serviceFile.remove());
  }

  /** Notes the job that a lone `run` is in charge of, in case the command is killed. */
  rememberRun(jobId: string): Promise<void> {
    return LONE_RUN.write(this.runFile, { jobId });
  }

  /**
   * Cancels the job of a `run` that ended before it did. If its publication had begun it must be finished instead,
   * and is given. The home must be held.
   */
  async settleRun(lake: Lake, engine?: Engine): Promise<JobRecord | undefined> {
    const run = await LONE_RUN.read(this.runFile);
    if (run && (await lake.jobs.find(run.jobId))) {
      const job = await cancelJob(run.jobId, RUN_STOPPED, lake, engine);
      if (!hasEnded(job.status)) return job;
    }
    await this.runFile.remove();
    return undefined;
  }

  /** For commands that only read: settles a killed `run` if no command is at work, and never waits. */
  async tidyIfFree(lake: Lake): Promise<void> {
    const release = (await this.runFile.facts()) && tryFileLock(this.lockFile);
    if (release) await this.settleRun(lake).finally(release);
  }

  private hold(mode: { shared: boolean }): boolean {
    const release = tryFileLock(this.lockFile, mode);
    if (release) this.lifetime.defer(release);
    return release !== undefined;
  }

  private async serviceUrl(): Promise<string | undefined> {
    const { url } = (await SERVICE.read(this.serviceFile)) ?? {};
    if (!url) return undefined;
    const answer = await fetch(`${url}/healthz`, { signal: AbortSignal.timeout(PROBE_TIMEOUT_MS) }).catch(
      () => undefined,
    );
    return answer?.ok ? url : undefined;
  }

  private async waitFor<T>(attempt: () => Promise<T | false>): Promise<T> {
    for (let tries = 0; ; tries++) {
      const outcome = await attempt();
      if (outcome !== false) return outcome;
      if (tries === 0) note(`Waiting for another command that is using ${this.folder}…`);
      await this.lifetime.unlessStopped(sleep(LOCK_POLL_MS));
    }
  }
}
