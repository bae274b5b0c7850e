import { messageOf, Refusal } from "#contract";
import {
  callFunction,
  parseSparkUrl,
  type RetryPolicy,
  type SessionOptions,
  SparkConnectionError,
  SparkQueryError,
  SparkSession,
} from "#spark-connect";

const ANSI = "spark.sql.ansi.enabled";

const REQUIRED_SETTINGS = {
  // Sail ignores the session's zone when it casts, so zones are only ever converted explicitly, from UTC.
  "spark.sql.session.timeZone": "UTC",
  // Sail starts with ANSI off, and would turn a decimal that overflows into null.
  [ANSI]: "true",
};

/** No figure depends on these, so a managed cluster that forbids them can still be used. */
const PREFERRED_SETTINGS = {
  // Spark reads Parquet's nanoseconds in no other way.
  "spark.sql.legacy.parquet.nanosAsLong": "true",
  // Spark's first-level hash table only pays for few groups, and ours are mostly per pass or per contract.
  "spark.sql.codegen.aggregate.map.twolevel.enabled": "false",
  // Without this, Spark sorts a whole table by its one period before writing it to Delta.
  "spark.sql.maxConcurrentOutputFileWriters": "8",
};

/** About 15 seconds. Past that the queue tries the whole job again, on a new session. */
const PATIENT: RetryPolicy = { maxRetries: 6, firstWaitMs: 50, maxWaitMs: 5_000 };
const HASTY: RetryPolicy = { ...PATIENT, maxRetries: 2 };
const PROBE_TIMEOUT_MS = 30_000;

/** Spark or Sail behind a Spark Connect URL, set up so that both give the same results. */
export class Engine {
  constructor(private readonly url: string) {
    try {
      parseSparkUrl(url);
    } catch (error) {
      throw new Refusal("invalid_configuration", messageOf(error));
    }
  }

  /**
   * Each piece of work has a session of its own: stopping it interrupts just that work, and no idle session can expire.
   */
  async open(options: SessionOptions = {}): Promise<SparkSession> {
    const spark = new SparkSession(this.url, { retry: PATIENT, ...options });
    try {
      await spark.conf.set(REQUIRED_SETTINGS);
      await spark.conf.set(PREFERRED_SETTINGS).catch((error: unknown) => {
        if (!(error instanceof SparkQueryError)) throw error;
      });
      return spark;
    } catch (error) {
      await spark.stop();
      throw error;
    }
  }

  async withSession<T>(work: (spark: SparkSession) => Promise<T>, options?: SessionOptions): Promise<T> {
    const spark = await this.open(options);
    try {
      return await work(spark);
    } finally {
      await spark.stop();
    }
  }

  /** Interrupts a session that another process opened. An engine that does not answer is let be. */
  stopSession(sessionId: string): Promise<void> {
    return new SparkSession(this.url, { sessionId }).stop();
  }

  /** Throws at once where the engine does not answer. */
  async ping(): Promise<void> {
    const spark = await this.open({ signal: AbortSignal.timeout(PROBE_TIMEOUT_MS), retry: HASTY }).catch(
      (cause: unknown) => {
        throw new Refusal("unavailable", `${messageOf(cause)}\nCheck that the engine is running, and its URL.`, {
          cause,
        });
      },
    );
    await spark.stop();
  }
}

/** A restarted Sail answers under the same session's id, but with its own settings, which turn an overflow into null. */
export async function requireSameSession(spark: SparkSession): Promise<void> {
  if ((await spark.conf.get(ANSI)) !== "true") throw new SparkConnectionError("The engine was restarted meanwhile.");
}

export function isSail(version: string): boolean {
  return version.startsWith("Sail");
}

/** `Sail 0.7.2` or `Spark 4.2.1`. Asked as a query, since Sail answers the version call only with PySpark beside it. */
export async function engineVersion(spark: SparkSession): Promise<string> {
  const row = await spark.range(1).select(callFunction("version").alias("version")).first();
  const [version, sparkRevision] = String(row?.version).split(" ");
  return `${sparkRevision === undefined ? "Sail" : "Spark"} ${version}`;
}
