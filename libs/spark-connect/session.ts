import { setMaxListeners } from "node:events";
import { encodeAsText } from "./arrow/encode.ts";
import { InterruptRequest_InterruptType as InterruptType } from "./gen/spark/connect/base_pb.ts";
import { MachineLearning } from "./ml.ts";
import { lit } from "./plan/column.ts";
import { DataFrame } from "./plan/dataframe.ts";
import { castOrFail, columnsAsText, type GivenRow } from "./plan/local-rows.ts";
import { DataFrameReader } from "./plan/reader.ts";
import type { Field } from "./plan/schema.ts";
import { Channel, rpc } from "./transport/channel.ts";
import { Executor } from "./transport/executor.ts";
import { DEFAULT_RETRY, type RetryPolicy } from "./transport/retry.ts";
import { parseSparkUrl } from "./transport/url.ts";

export interface SessionOptions {
  /** Aborting interrupts every operation of the session. */
  signal?: AbortSignal;
  /** A UUID, by which another process can stop the session. It overrides the URL's. */
  sessionId?: string;
  retry?: Partial<RetryPolicy>;
  /** PEM certificates to trust in place of the system's. */
  rootCertificates?: Buffer;
}

/**
 * A session on Spark or Sail. It connects on first use.
 *
 * @example
 * const spark = new SparkSession("sc://localhost:15002");
 * const rows = await spark.range(10).filter(col("id").gt(6)).collect();
 * await spark.stop();
 */
export class SparkSession {
  readonly read: DataFrameReader;
  readonly ml: MachineLearning;
  private readonly channel: Channel;
  private readonly executor: Executor;
  private readonly stopping = new AbortController();
  private readonly signal: AbortSignal;

  constructor(url: string, { signal, sessionId, retry, rootCertificates }: SessionOptions = {}) {
    this.signal = AbortSignal.any(signal ? [signal, this.stopping.signal] : [this.stopping.signal]);
    setMaxListeners(0, this.signal);
    this.channel = new Channel(
      { ...parseSparkUrl(url), ...(sessionId && { sessionId }) },
      { retry: { ...DEFAULT_RETRY, ...retry }, rootCertificates },
    );
    this.executor = new Executor(this.channel, this.signal);
    this.read = new DataFrameReader(this.executor);
    this.ml = new MachineLearning(this.executor);
  }

  readonly conf = {
    set: async (settings: Readonly<Record<string, string>>): Promise<void> => {
      const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
      await this.channel.call(rpc.config, { operation: { opType: { case: "set", value: { pairs } } } }, this.signal);
    },
    get: async (key: string): Promise<string | undefined> => {
      const opType = { case: "getOption" as const, value: { keys: [key] } };
      const { pairs } = await this.channel.call(rpc.config, { operation: { opType } }, this.signal);
      return pairs[0]?.value;
    },
  };

  /** One `bigint` column, `id`, from 0 up to but not including `end`. */
  range(end: number, numPartitions?: number): DataFrame {
    return new DataFrame(this.executor, {
      case: "range",
      value: { start: 0n, end: BigInt(end), step: 1n, numPartitions },
    });
  }

  /** A row is an object, or an array in the fields' order. Write decimals as text. A `Date` is read in UTC. */
  createDataFrame(rows: readonly GivenRow[], fields: readonly Field[]): DataFrame {
    if (rows.length === 0) {
      const nulls = fields.map(({ name, type }) => lit(null).cast(type).alias(name));
      return this.range(1)
        .select(...nulls)
        .limit(0);
    }
    const data = encodeAsText(columnsAsText(rows, fields));
    const text = new DataFrame(this.executor, { case: "localRelation", value: { data } });
    return text.select(...fields.map((field) => castOrFail(field).alias(field.name)));
  }

  async version(): Promise<string> {
    const result = await this.executor.analyze({ case: "sparkVersion", value: {} });
    return result.case === "sparkVersion" ? result.value.version : "unknown";
  }

  /** Gives the ids of the operations that were stopped. */
  async interruptAll(): Promise<string[]> {
    const { interruptedIds } = await this.channel.call(rpc.interrupt, { interruptType: InterruptType.ALL });
    return interruptedIds;
  }

  async interruptTag(tag: string): Promise<string[]> {
    const interrupt = { case: "operationTag" as const, value: tag };
    const { interruptedIds } = await this.channel.call(rpc.interrupt, { interruptType: InterruptType.TAG, interrupt });
    return interruptedIds;
  }

  /** Interrupts what is still running, and releases the session. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.channel.tryCall(rpc.interrupt, { interruptType: InterruptType.ALL });
    await this.channel.tryCall(rpc.releaseSession, {});
    this.channel.close();
  }
}
