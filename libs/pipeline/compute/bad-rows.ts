import type { Cause } from "#definition";
import { META } from "#inputs";
import { type Column, col, type DataFrame, when } from "#spark-connect";
import type { ReadInput } from "./read.ts";

/** Makes bad data of those good rows, among `allRows`, for which `shown` is not null. */
export function withBadRows(
  read: ReadInput,
  allRows: DataFrame,
  shown: Column,
  cause: Cause,
  count: number,
): ReadInput {
  const { source, badRowCount } = read;
  const isBad = col(META.cause).isNull().and(shown.isNotNull());
  return {
    ...read,
    source: { ...source, causes: [...source.causes, cause] },
    badRowCount: badRowCount + count,
    allRows: allRows.withColumns({
      [META.cause]: when(isBad, source.causes.length).otherwise(col(META.cause)),
      [META.value]: when(isBad, shown).otherwise(col(META.value)),
    }),
  };
}
