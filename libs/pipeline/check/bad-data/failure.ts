import { counted, type Example, JobFailure } from "#contract";
import { col, count, type DataFrame, type Row, rowNumber, Window } from "#spark-connect";
import { masked } from "../../compute/confidential.ts";
import type { KnownCause } from "./findings.ts";

const EXAMPLES_PER_CAUSE = 5;
const MAX_VALUE_LENGTH = 300;

/** The count for each cause, and its first examples. */
export async function badDataFailure(
  found: DataFrame,
  causes: KnownCause[],
  advice: string,
  encrypted: readonly string[],
): Promise<JobFailure> {
  const findings = found.select("cause", "file", "line", "key", "value", "row").distinct();
  const firstInFile = Window.partitionBy("cause").orderBy("file", "line", "key", "value");
  const [counts, examples] = await Promise.all([
    findings.groupBy("cause").agg(count().alias("count")).orderBy("cause").collect(),
    findings
      .withColumn("rank", rowNumber().over(firstInFile))
      .filter(col("rank").lte(EXAMPLES_PER_CAUSE))
      .orderBy("cause", "rank")
      .collect(),
  ]);

  const causeOf = (row: Row): KnownCause => causes[Number(row.cause)] as KnownCause;
  const totals = counts.map((row) => {
    const { input, reason, remedy } = causeOf(row);
    return { input, reason, remedy, count: Number(row.count) };
  });
  const lines = totals.map(
    ({ input, reason, remedy, count }) => `${input}: ${reason} (${counted(count, "time")}). ${remedy}`,
  );
  return new JobFailure("bad_rows", ["The data has faults, so nothing was published.", ...lines, advice].join("\n"), {
    causes: totals,
    examples: examples.map((row) => {
      const cause = causeOf(row);
      return masked(
        toExample(row, cause),
        encrypted,
        cause.columns?.some((name) => encrypted.includes(name)),
      );
    }),
  });
}

function toExample({ file, line, key, value }: Row, { input, reason, column, files }: KnownCause): Example {
  return {
    input,
    reason,
    ...(file !== null && { file: files?.[Number(file)], line: Number(line) }),
    column,
    value: String(value ?? "").slice(0, MAX_VALUE_LENGTH),
    key: JSON.parse(String(key)),
  };
}
