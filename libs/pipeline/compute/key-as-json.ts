import { type Column, col, struct, toJson } from "#spark-connect";

export function keyAsJson(key: readonly string[]): Column {
  return toJson(struct(...key.map((name) => col(name).cast("string").alias(name))));
}
