import { repeatedKeyCause, repeatedKeys } from "#definition";
import { META } from "#inputs";
import { callFunction, col, count, Window, when } from "#spark-connect";
import type { ReadInput } from "../../compute/read.ts";

/** Marks as bad every row that shares a unique key, since nothing says which of them is the right one. */
export async function withRepeatsAsBad(read: ReadInput): Promise<ReadInput> {
  const { input, source, goodRows, allRows, badRowCount } = read;
  // Only the key is read, so that a clean input is spared the sort of its whole rows.
  const repeats = input.unique ? await repeatedKeys(goodRows, input.key).count() : 0;
  if (repeats === 0) return read;

  const isGood = col(META.cause).isNull();
  const isRepeat = isGood.and(col("_copies").gt(1));
  const keyAsText = callFunction("concat_ws", ", ", ...input.key.map((name) => col(name).cast("string")));
  return {
    ...read,
    source: { ...source, causes: [...source.causes, repeatedKeyCause(input)] },
    badRowCount: badRowCount + repeats,
    allRows: allRows
      .withColumn("_copies", count(when(isGood, 1)).over(Window.partitionBy(...input.key)))
      .withColumns({
        [META.cause]: when(isRepeat, source.causes.length).otherwise(col(META.cause)),
        [META.value]: when(isRepeat, keyAsText).otherwise(col(META.value)),
      })
      .drop("_copies"),
  };
}
