// What an error means for the job that met it.
import { DISK_FULL, isDiskFull, type JobError, JobFailure, LakeDamage, messageOf, Outage, Refusal } from "#contract";
import type { JobRecord } from "#lake";
import { SparkConnectionError, SparkError, SparkInterruptedError } from "#spark-connect";
import { withoutValues } from "../compute/confidential.ts";

export interface Failure {
  report: JobError;
  /** The same work may succeed later. */
  isTransient: boolean;
}

export function failureOf(error: unknown, job: JobRecord): Failure {
  const failure = (code: string, isTransient: boolean, message = messageOf(error)): Failure => ({
    report: new JobFailure(code, message).report,
    isTransient,
  });
  if (error instanceof JobFailure) return { report: error.report, isTransient: false };
  if (error instanceof LakeDamage) return failure("lake_damaged", false);
  if (error instanceof Refusal) return failure(error.code, error instanceof Outage);
  if (isDiskFull(error)) return failure("disk_full", true, DISK_FULL);
  if (error instanceof SparkConnectionError || error instanceof SparkInterruptedError) {
    return failure("engine_unreachable", true);
  }
  return failure(error instanceof SparkError ? "engine_error" : "internal_error", false, located(error, job));
}

/** Says where it happened, which for a user's own job type is most of the remedy. */
function located(error: unknown, { status: { steps, manifest } }: JobRecord): string {
  const message = manifest.encryption && error instanceof SparkError ? withoutValues(error.message) : messageOf(error);
  const step = steps.find(({ state }) => state === "failed");
  const [, inBuild] = /\bbuild \((?:file:\/\/)?(.+:\d+):\d+\)/.exec((error as Error).stack ?? "") ?? [];
  return `${step ? `In the step ${step.name}${inBuild ? ` (${inBuild})` : ""}: ` : ""}${message}`;
}
