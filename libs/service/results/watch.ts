import { hasEnded, type JobStatus } from "#contract";
import type { Lake } from "#lake";
import type { JobQueue } from "#queue";

const POLL_MS = 1_000;
/** A status is sent again this often, so that proxies and clients do not take a long step for a dead stream. */
const REPEAT_MS = 15_000;

/** The job's status, now and after each change, until it ends or `signal` aborts. */
export async function* watchJob(
  jobId: string,
  { jobs }: Lake,
  queue: JobQueue,
  signal: AbortSignal,
): AsyncGenerator<JobStatus> {
  let wake = (): void => {};
  const stopListening = queue.onChange(jobId, () => wake());
  try {
    for (let sent = { text: "", at: 0 }; !signal.aborted; ) {
      const changed = new Promise<void>((resolve) => {
        wake = resolve;
      });
      const status = jobs.statusOf(await jobs.get(jobId));
      const text = JSON.stringify(status);
      if (text !== sent.text || Date.now() - sent.at > REPEAT_MS) {
        sent = { text, at: Date.now() };
        yield status;
      }
      if (hasEnded(status)) return;
      const poll = setTimeout(wake, POLL_MS);
      await changed;
      clearTimeout(poll);
    }
  } finally {
    stopListening();
  }
}
