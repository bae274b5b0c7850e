import type { JsonRow } from "#contract";
import type { Row, Value } from "#spark-connect";

export function toJsonRow(row: Row): JsonRow {
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, toJsonValue(value)]));
}

function toJsonValue(value: Value): JsonRow[string] {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value !== "object" || value === null) return value;
  return JSON.stringify(value, (_, item) => (typeof item === "bigint" ? String(item) : item));
}
