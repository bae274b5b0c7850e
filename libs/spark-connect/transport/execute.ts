import { randomUUID } from "node:crypto";
import type { MessageInitShape } from "@bufbuild/protobuf";
import { SparkInterruptedError } from "../errors.ts";
import {
  type ExecutePlanResponse,
  type ExecutePlanResponse_ExecutionProgress,
  InterruptRequest_InterruptType,
  type PlanSchema,
} from "../gen/spark/connect/base_pb.ts";
import type { MlCommandResult } from "../gen/spark/connect/ml_pb.ts";
import { type Channel, rpc } from "./channel.ts";
import { isForgottenBySail, neverArrived, readFailure } from "./failure.ts";

export type PlanInit = MessageInitShape<typeof PlanSchema>;

export interface Progress {
  completedTasks: number;
  totalTasks: number;
}

export interface ExecuteOptions {
  /** Aborting interrupts the operation in the engine. */
  signal?: AbortSignal;
  /** Spark reports every two seconds; Sail never does. */
  onProgress?: (progress: Progress) => void;
  /** Labels for `interruptTag`. */
  tags?: string[];
}

/** A short query is released once, at its end. */
const RELEASE_BYTES = 64 * 1024;
const RELEASE_MS = 1_000;

/**
 * Runs a plan and yields its Arrow batches or its result, each once. A stream that is cut, or that the server ends early, is
 * picked up after the last response received. Leaving the loop early stops the operation.
 */
export async function* execute(
  channel: Channel,
  plan: PlanInit,
  options: ExecuteOptions,
): AsyncGenerator<Uint8Array | MlCommandResult> {
  const operationId = randomUUID();
  let completed = false;
  let unreleased = { bytes: 0, sinceMs: performance.now() };
  try {
    for await (const { responseType, responseId } of responses(channel, operationId, plan, options)) {
      if (responseType.case === "resultComplete") {
        completed = true;
        return;
      }
      if (responseType.case === "executionProgress") options.onProgress?.(totalProgress(responseType.value));
      if (responseType.case === "arrowBatch" && responseType.value.rowCount > 0) yield responseType.value.data;
      if (responseType.case === "mlCommandResult") yield responseType.value;
      if (responseType.case === "arrowBatch") unreleased.bytes += responseType.value.data.length;
      if (unreleased.bytes < RELEASE_BYTES && performance.now() - unreleased.sinceMs < RELEASE_MS) continue;
      unreleased = { bytes: 0, sinceMs: performance.now() };
      // Frees the server's replay buffer, and keeps a Sail session that only sends heartbeats from expiring.
      void channel.tryCall(rpc.releaseExecute, {
        operationId,
        release: { case: "releaseUntil", value: { responseId } },
      });
    }
  } catch (error) {
    throw await channel.explain(error, options.signal);
  } finally {
    if (!completed) {
      await channel.tryCall(rpc.interrupt, {
        interruptType: InterruptRequest_InterruptType.OPERATION_ID,
        interrupt: { case: "operationId", value: operationId },
      });
    }
    void channel.tryCall(rpc.releaseExecute, { operationId, release: { case: "releaseAll", value: {} } });
  }
}

async function* responses(
  channel: Channel,
  operationId: string,
  plan: PlanInit,
  { signal, tags }: ExecuteOptions,
): AsyncGenerator<ExecutePlanResponse> {
  const requestOptions = [{ requestOption: { case: "reattachOptions" as const, value: { reattachable: true } } }];
  const backoff = channel.backoff(signal);
  let sent = false;
  let endedQuietly = false;
  let lastResponseId: string | undefined;
  for (;;) {
    const reattaching: boolean = sent;
    const stream = reattaching
      ? channel.stream(rpc.reattachExecute, { operationId, lastResponseId }, signal)
      : channel.stream(rpc.executePlan, { operationId, plan, tags, requestOptions }, signal);
    sent = true;
    try {
      for await (const response of stream) {
        lastResponseId = response.responseId;
        backoff.reset();
        yield response;
      }
      endedQuietly = true;
    } catch (error) {
      const failure = readFailure(error);
      // Sail tells of an interrupt only by ending the stream and forgetting the operation.
      if (failure && endedQuietly && isForgottenBySail(failure)) throw new SparkInterruptedError(failure.message);
      endedQuietly = false;
      if (failure && reattaching && lastResponseId === undefined && neverArrived(failure)) sent = false;
      else if (!failure || !(await backoff.survives(failure))) throw error;
    }
  }
}

function totalProgress({ stages }: ExecutePlanResponse_ExecutionProgress): Progress {
  return {
    completedTasks: stages.reduce((total, stage) => total + Number(stage.numCompletedTasks), 0),
    totalTasks: stages.reduce((total, stage) => total + Number(stage.numTasks), 0),
  };
}
