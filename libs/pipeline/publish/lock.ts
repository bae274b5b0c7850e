import type { PublicationLog } from "#lake";

/** Runs `work` while no other worker runs work of the same name. */
export type Exclusively = <T>(name: string, work: () => Promise<T>, signal: AbortSignal) => Promise<T>;

/** For a process with no Redis. The lock only saves work: the numbered records are what keeps writers apart. */
export const withoutLock: Exclusively = (_name, work) => work();

export function publishingLock({ book, type }: PublicationLog): string {
  return `${book}/${type}`;
}
