import { repeatedKeyCause, repeatedKeys } from "#definition";
import { META } from "#inputs";
import { callFunction, col, count, Window, when } from "#spark-connect";
import { withBadRows } from "../../compute/bad-rows.ts";
import type { ReadInput } from "../../compute/read.ts";

/** Marks as bad every row that shares a unique key, since nothing says which of them is the right one. */
export async function withRepeatsAsBad(read: ReadInput): Promise<ReadInput> {
  const { input, goodRows, allRows } = read;
  // Only the key is read, so that a clean input is spared the sort of its whole rows.
  const repeats = input.unique ? await repeatedKeys(goodRows, input.key).count() : 0;
  if (repeats === 0) return read;

  const isGood = col(META.cause).isNull();
  const isRepeat = count(when(isGood, 1))
    .over(Window.partitionBy(...input.key))
    .gt(1);
  const keyAsText = callFunction("concat_ws", ", ", ...input.key.map((name) => col(name).cast("string")));
  const marked = allRows.withColumn("_repeated_key", when(isRepeat, keyAsText));
  return withBadRows(read, marked, col("_repeated_key"), repeatedKeyCause(input), repeats);
}
