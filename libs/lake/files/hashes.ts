import { createHash } from "node:crypto";

/** JSON with sorted keys. Unlike RFC 8785 it takes any text, also one that was cut in the middle of a character. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_, item) =>
    typeof item === "object" && item !== null && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item,
  );
}

export function hashOfRecord(record: object): string {
  return sha256(canonicalJson(record));
}

/** Before format 3, a record had no `kind`, and was hashed with its keys in the order in which they are stored. */
export function hasHash(record: object, hash: string | undefined): boolean {
  return hash === hashOfRecord(record) || hash === sha256(JSON.stringify({ ...record, kind: undefined }));
}

function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}
