import { hasEnded, JobFailure } from "#contract";
import type { Engine } from "#engine";
import type { JobRecord, Lake } from "#lake";
import { JobLease, JobLost } from "./lease.ts";

/** The reason for cancelling the job of a `cuadre run` that has gone. */
export const RUN_STOPPED = "The command that ran the job was stopped.";

/**
 * Ends a job from any process, and stops its queries in `engine`. Its worker, if alive, notices within a second.
 * Gives the job as it then stands: one that has ended or has begun to publish is left as it is.
 */
export async function cancelJob(jobId: string, reason: string, lake: Lake, engine?: Engine): Promise<JobRecord> {
  for (;;) {
    const lease = await JobLease.open(await lake.jobs.get(jobId), lake, engine);
    if (hasEnded(lease.job.status) || (await lease.begunPublication())) return lease.job;
    try {
      return await lease.end({ state: "cancelled", error: new JobFailure("cancelled", reason).report });
    } catch (error) {
      if (!(error instanceof JobLost)) throw error;
    }
  }
}
