// What a job must not leave in the clear.
import { type Example, JobFailure } from "#contract";
import type { JobDefinition } from "#definition";
import type { Keyring } from "#lake";
import type { Tracker } from "./tracker.ts";

const MASK = "***";

/** The columns that this run encrypts, wherever they are stored. It notes them in the manifest. */
export function encryptedColumns(definition: JobDefinition, keys: Keyring, tracker: Tracker): string[] {
  const { manifest } = tracker.status;
  const { columns = [], isRequired = false } = definition.encrypts?.(manifest.request.params) ?? {};
  const keyId = keys.currentId;
  manifest.encryption = keyId && columns.length > 0 ? { keyId, columns: [...columns] } : undefined;
  if (manifest.encryption || columns.length === 0) return [...columns];

  const remedy = "Set CUADRE_ENCRYPTION_KEY, as from `openssl rand -base64 32`.";
  if (isRequired)
    throw new JobFailure("no_encryption_key", `There is no key to encrypt ${columns.join(", ")}. ${remedy}`);
  const message = `No key is configured, so ${columns.join(", ")} are stored in the clear. ${remedy}`;
  tracker.warn({ code: "not_encrypted", message, count: columns.length });
  return [];
}

/** An engine's error may quote the values that it failed on. */
export function withoutValues(message: string): string {
  return (message.split("\n")[0] ?? "").replace(/["'].*|(?<!^)\[.*/, MASK);
}

/** `mayBeMisplaced` is for a bad row that holds an encrypted column: any of its cells may then hold that value. */
export function masked(example: Example, encrypted: readonly string[], mayBeMisplaced = false): Example {
  if (encrypted.length === 0) return example;
  const { column, value, key } = example;
  const shown = <T>(name: string | undefined, content: T): T | string =>
    mayBeMisplaced || name === undefined || encrypted.includes(name) ? MASK : content;
  return {
    ...example,
    value: value && shown(column, value),
    key: key && Object.fromEntries(Object.entries(key).map(([name, part]) => [name, shown(name, part)])),
  };
}
