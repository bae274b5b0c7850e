import { closeSync, mkdirSync, openSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
// Pinned in package.json: version 1.6 crashes Node 20.
import { tryLock } from "fs-native-extensions";

export type Release = () => void;
export const LOCK_POLL_MS = 100;

/** The kernel holds the lock, so it ends with its process, however that dies. */
export function tryFileLock(path: string, { shared = false } = {}): Release | undefined {
  mkdirSync(dirname(path), { recursive: true });
  const descriptor = openSync(path, "a+");
  if (tryLock(descriptor, { shared })) return () => closeSync(descriptor);
  closeSync(descriptor);
  return undefined;
}

export async function withFileLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  for (;;) {
    const release = tryFileLock(path);
    if (release) return work().finally(release);
    await sleep(LOCK_POLL_MS);
  }
}
