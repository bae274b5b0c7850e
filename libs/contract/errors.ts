import type { JobError } from "./job-error.ts";

export type RefusalCode =
  | "invalid_request"
  | "invalid_configuration"
  | "unauthorized"
  | "forbidden"
  | "not_found"
  | "conflict"
  | "gone"
  | "too_large"
  | "too_many"
  | "unavailable";

/** Something was asked that will not be done. The message says how to mend it, and is safe to show. */
export class Refusal extends Error {
  override readonly name = "Refusal";

  constructor(
    readonly code: RefusalCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function refuse(message: string): never {
  throw new Refusal("invalid_request", message);
}

export function conflict(message: string): never {
  throw new Refusal("conflict", message);
}

/** An outside system did not answer, so the same work may succeed later. */
export class Outage extends Refusal {
  constructor(message: string) {
    super("unavailable", message);
  }
}

/** Something in the lake is lost, or is not what was written. The message names what to restore. */
export class LakeDamage extends Refusal {
  constructor(message: string) {
    super("unavailable", message);
  }
}

/** A job cannot give right figures from its data. Trying again would not help. */
export class JobFailure extends Error {
  override readonly name = "JobFailure";
  readonly report: JobError;

  constructor(
    readonly code: string,
    message: string,
    details: Partial<Pick<JobError, "causes" | "examples">> = {},
  ) {
    super(message);
    this.report = { code, message, causes: [], examples: [], ...details };
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && "code" in error && codes.includes(String(error.code));
}

/** An engine says so only in its message. */
export function isDiskFull(error: unknown): boolean {
  return hasCode(error, "ENOSPC", "EDQUOT") || /No space left on device|Disk quota exceeded/.test(messageOf(error));
}

export const DISK_FULL = "The lake's disk or the engine's is full. Make room, as with `cuadre prune`.";

/** Clients of outside systems are optional dependencies, and are loaded when first used. */
export function loadOptional<T>(name: string, load: () => Promise<T>): Promise<T> {
  return load().catch((error: unknown) => {
    if (!hasCode(error, "ERR_MODULE_NOT_FOUND")) throw error;
    throw new Refusal("unavailable", `This needs the package ${name}. Install it beside Cuadre: npm install ${name}`);
  });
}
