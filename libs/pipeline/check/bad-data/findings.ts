import type { Cause, Fault, Quarantine } from "#definition";
import { META } from "#inputs";
import { allOf, type Column, callFunction, col, type DataFrame, lit, named, when } from "#spark-connect";
import { keyAsJson } from "../../compute/key-as-json.ts";
import type { ReadInput } from "../../compute/read.ts";

/**
 * A finding is one bad row, or one unit whose rows disagree. Beside these columns it has the key of a unit that it
 * touches, and `is_traced`, which is false where its units cannot be told.
 */
interface FindingColumns {
  cause: Column;
  value: Column;
  key: Column;
  file: Column;
  line: Column;
  row: Column;
}

export interface KnownCause extends Cause {
  input: string;
  column?: string;
  /** For causes of single rows: the input's file names, by number, and its columns. */
  files?: string[];
  columns?: string[];
}

/** Gathers findings from several sources, and numbers their causes in one list. */
export class Findings {
  readonly causes: KnownCause[] = [];

  constructor(private readonly unit: Quarantine["unit"]) {}

  hasUnitKey({ input }: ReadInput): boolean {
    return this.unit.key.length > 0 && this.unit.key.every((name) => name in input.columns);
  }

  /** `trace` adds the units' keys, where the input lacks them. */
  ofBadRows(read: ReadInput, trace?: (badRows: DataFrame) => DataFrame): DataFrame {
    const { input, source, allRows } = read;
    const files = source.names;
    const offset = this.register(
      source.causes.map((cause) => ({ ...cause, input: input.name, files, columns: Object.keys(input.columns) })),
    );
    const key = this.hasUnitKey(read) ? this.unit.key : input.key;

    // A ragged row's key is believed where a whole row has it too.
    const vouched = read.goodRows
      .select(...key)
      .distinct()
      .withColumn("_vouched", lit(true));
    const believed = allOf(key.map((name) => col(name).isNotNull())).and(
      col(META.keyInDoubt).not().or(col("_vouched").isNotNull()),
    );
    const bad = allRows.filter(col(META.cause).isNotNull()).join(vouched, key, "left");
    const located = trace?.(bad) ?? bad;
    const hasUnits = trace !== undefined || this.hasUnitKey(read);
    const unitPart = (name: string): Column => (hasUnits ? when(believed, col(name)) : lit(null));

    return located.select(
      ...this.unit.key.map((name) => unitPart(name).cast("string").alias(name)),
      believed.and(hasUnits).alias("is_traced"),
      ...this.columns({
        cause: col(META.cause).plus(offset),
        value: col(META.value),
        key: keyAsJson(input.key),
        file: col(META.file),
        line: col(META.line),
        row: col(META.asRead),
      }),
    );
  }

  ofFault(fault: Fault, found: DataFrame): DataFrame {
    const offset = this.register(Object.values(fault.causes).map((cause) => ({ ...cause, input: fault.input.name })));
    const numbered = Object.keys(fault.causes).flatMap((name, index) => [col("cause").eq(name), offset + index]);
    return found.select(
      ...this.unit.key.map((name) => col(name).cast("string").alias(name)),
      lit(true).alias("is_traced"),
      ...this.columns({
        cause: callFunction("when", ...numbered),
        value: col("detail"),
        key: keyAsJson(fault.key ?? this.unit.key),
        file: lit(null),
        line: lit(null),
        row: lit(null),
      }),
    );
  }

  /** The text of a property of each finding's cause. */
  describe(property: "input" | "reason"): Column {
    return callFunction("when", ...this.causes.flatMap((cause, index) => [col("cause").eq(index), cause[property]]));
  }

  private register(causes: KnownCause[]): number {
    return this.causes.push(...causes) - causes.length;
  }

  private columns({ cause, value, key, file, line, row }: FindingColumns): Column[] {
    return named({
      cause: cause.cast("int"),
      value: value.cast("string"),
      key,
      file: file.cast("int"),
      line: line.cast("bigint"),
      row: row.cast("string"),
    });
  }
}
