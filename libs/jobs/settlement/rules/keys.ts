import { type Column, concatWs, count, type DataFrame, max } from "#spark-connect";

export const OFFICE_KEY = ["company", "office"] as const;
export const CONTRACT_KEY = [...OFFICE_KEY, "product", "contract"] as const;
export const PERSON_KEY = ["person_type", "person"] as const;
export const PAIR_KEY = [...CONTRACT_KEY, ...PERSON_KEY] as const;
export const AGENT_KEY = ["company", ...PERSON_KEY] as const;
export const TAX_KEY = [...AGENT_KEY, "kind", "tax_type", "percent"] as const;

/** `F/000123`, for messages. */
export function spelt(key: readonly string[]): Column {
  return concatWs("/", ...key);
}

/**
 * One row per key, so that no join can multiply a payment. Exact repeats count once; `flag` is true where the key has
 * different values, which is bad data.
 */
export function oneRowPer(
  key: readonly string[],
  values: readonly string[],
  flag: string,
): (rows: DataFrame) => DataFrame {
  return (rows) =>
    rows
      .select(...key, ...values)
      .distinct()
      .groupBy(...key)
      .agg(...values.map((name) => max(name).alias(name)), count().gt(1).alias(flag));
}
