// Month-end questions are small queries, so they get an engine session of their own and never wait in the queue.
import { DISK_FULL, isDiskFull, JobFailure, Refusal } from "#contract";
import type { Engine } from "#engine";
import { type Lake, layout } from "#lake";
import type { SparkSession } from "#spark-connect";

export interface EngineSession {
  spark: SparkSession;
  /** A folder of the lake that is deleted with the session. */
  scratch: string;
}

export interface Sessions {
  /** What would fail a job, such as a file that does not read, here refuses the request. */
  withEngineSession<T>(work: (session: EngineSession) => Promise<T>): Promise<T>;
  /** The same for work whose result is streamed. It runs up to its first piece at once, so that it can still refuse. */
  streamFromEngine<T>(work: (session: EngineSession) => AsyncIterable<T>): Promise<AsyncIterable<T>>;
}

export function sessionsOn(engine: () => Promise<Engine>, lake: Lake, timeLimitMs: number): Sessions {
  async function withEngineSession<T>(work: (session: EngineSession) => Promise<T>): Promise<T> {
    const started = await engine();
    const signal = AbortSignal.timeout(timeLimitMs);
    return lake
      .withScratch((scratch) =>
        started.withSession((spark) => work({ spark, scratch }).finally(() => lake.files.requireNoneLost(spark)), {
          signal,
        }),
      )
      .catch(refuseFailure);
  }

  async function streamFromEngine<T>(work: (session: EngineSession) => AsyncIterable<T>): Promise<AsyncIterable<T>> {
    async function* pieces(): AsyncGenerator<T> {
      const [spark, scratch] = [await (await engine()).open(), layout.scratch()];
      try {
        yield* work({ spark, scratch });
        await lake.files.requireNoneLost(spark);
      } finally {
        await spark.stop();
        await lake.files.discard(scratch);
      }
    }
    const rest = pieces();
    let first: Promise<IteratorResult<T>> | undefined = rest.next();
    await first.catch(refuseFailure);
    const next = (): Promise<IteratorResult<T>> => {
      const piece = first ?? rest.next();
      first = undefined;
      return piece;
    };
    return { [Symbol.asyncIterator]: () => ({ next, return: () => rest.return(undefined) }) };
  }

  return { withEngineSession, streamFromEngine };
}

function refuseFailure(error: unknown): never {
  if (isDiskFull(error)) throw new Refusal("unavailable", DISK_FULL);
  throw error instanceof JobFailure ? new Refusal("invalid_request", error.message) : error;
}
