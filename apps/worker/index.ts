import type { Logger } from "pino";
import { hasEnded, JobFailure, type JobStatus } from "#contract";
import { type Pipeline, runJob } from "#pipeline";
import { JobConsumer, type QueuePlace } from "#queue";

export interface WorkerOptions extends Omit<Pipeline, "exclusively" | "onChange"> {
  place: QueuePlace;
  concurrency: number;
  log: Logger;
  onJobEnded?(status: JobStatus): void;
}

/** Takes jobs from the queue and runs them, until the consumer that it gives is closed. */
export function startWorker(options: WorkerOptions): JobConsumer {
  const { place, concurrency, lake, log } = options;
  const { jobMinutes } = options.limits;
  const consumer = new JobConsumer(place);
  const pipeline: Pipeline = {
    ...options,
    exclusively: (name, work, signal) => consumer.exclusively(name, work, signal),
    onChange: (jobId) => consumer.announceChange(jobId),
  };

  consumer.start({
    concurrency,
    onError: (error) => log.warn({ reason: error.message }, "queue error"),
    async process({ jobId, mayRetry, signal }) {
      const overdue = new AbortController();
      const tooLong = new JobFailure("time_limit", `The job took over ${jobMinutes} minutes. Raise limits.jobMinutes.`);
      const timer = setTimeout(() => overdue.abort(tooLong), jobMinutes * 60_000);
      log.info({ jobId }, "job taken");
      try {
        const record = await runJob(pipeline, { jobId, mayRetry, signal: AbortSignal.any([signal, overdue.signal]) });
        if (!record) return true;
        const { state, error } = record.status;
        log.info({ jobId, state, errorCode: error?.code }, hasEnded(record.status) ? "job ended" : "job queued again");
        if (hasEnded(record.status)) options.onJobEnded?.(lake.jobs.statusOf(record));
        return hasEnded(record.status);
      } catch (error) {
        log.error({ jobId, err: error }, "the job's record could not be read or saved");
        return false;
      } finally {
        clearTimeout(timer);
      }
    },
  });
  return consumer;
}
