import type { MessageInitShape } from "@bufbuild/protobuf";
import type { AnalyzePlanRequestSchema, AnalyzePlanResponse } from "../gen/spark/connect/base_pb.ts";
import { type Channel, rpc } from "./channel.ts";
import { type ExecuteOptions, execute, type PlanInit } from "./execute.ts";

type Analysis = MessageInitShape<typeof AnalyzePlanRequestSchema>["analyze"];

/** All that a plan needs of its session: to be run, or to be analysed. */
export class Executor {
  constructor(
    private readonly channel: Channel,
    private readonly sessionSignal?: AbortSignal,
  ) {}

  execute(plan: PlanInit, options: ExecuteOptions): AsyncGenerator<Uint8Array> {
    const signals = [this.sessionSignal, options.signal].filter((signal) => signal !== undefined);
    return execute(this.channel, plan, { ...options, signal: AbortSignal.any(signals) });
  }

  async analyze(analyze: Analysis): Promise<AnalyzePlanResponse["result"]> {
    const { result } = await this.channel.call(rpc.analyzePlan, { analyze }, this.sessionSignal);
    return result;
  }
}
