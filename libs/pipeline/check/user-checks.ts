// The checks that a request adds to its job type's own.
import { counted, refuse, type UserCheck, unknownName } from "#contract";
import type { FieldSpec, Table } from "#definition";
import { literalOf } from "#inputs";
import { allOf, type Column, col, count, type DataFrame, Window } from "#spark-connect";
import { matchesWhole } from "./patterns/index.ts";

export interface PlannedCheck {
  name: string;
  severity: UserCheck["severity"];
  table: Table;
  /** For every rule but `minRows`, which no row breaks. */
  offenders?(rows: DataFrame): DataFrame;
  minRows?: number;
}

/** Refuses a check that could not run, so it serves on submission too. */
export function planUserCheck(check: UserCheck, tables: readonly Table[]): PlannedCheck {
  const names = tables.map(({ name }) => name);
  const table = tables[names.indexOf(check.table)] ?? refuse(unknownName("table of this run", check.table, names));
  const planned = (wording: string, rest: Partial<PlannedCheck>): PlannedCheck => ({
    name: check.name ?? wording,
    severity: check.severity,
    table,
    ...rest,
  });
  const fieldOf = (name: string): FieldSpec =>
    Object.hasOwn(table.columns, name)
      ? (table.columns[name] as FieldSpec)
      : refuse(unknownName(`column of ${table.name}`, name, Object.keys(table.columns)));

  if (check.rule === "minRows") {
    return planned(`${table.name} has at least ${counted(Number(check.min), "row")}`, { minRows: Number(check.min) });
  }
  if (check.rule === "unique") {
    const key = check.columns ?? [String(check.column)];
    key.forEach(fieldOf);
    const copies = count().over(Window.partitionBy(...key));
    const offenders = (rows: DataFrame): DataFrame =>
      rows.withColumn("_copies", copies).filter(col("_copies").gt(1)).drop("_copies");
    return planned(`${table.name} has one row for each ${key.join(", ")}`, { offenders });
  }

  const subject = `${table.name}.${check.column}`;
  const [holds, wording] = conditionOf(check, subject, fieldOf(check.column));
  return planned(`${subject} ${wording}`, { offenders: (rows) => rows.filter(holds.not()) });
}

/** Only `notNull` is broken by an empty cell. */
function conditionOf(
  check: Exclude<UserCheck, { rule: "minRows" | "unique" }>,
  subject: string,
  field: FieldSpec,
): [Column, string] {
  const value = col(check.column);
  const literal = (given: unknown): Column => literalOf(String(given), field, `A check compares ${subject}`);
  switch (check.rule) {
    case "notNull":
      return [value.isNotNull(), "is never empty"];
    case "oneOf":
      return [
        value.isin(check.values.map(literal)),
        `is one of ${check.values.join(", ").replace(/(?<=.{100}).+/s, "…")}`,
      ];
    case "pattern":
      return [matchesWhole(value.cast("string"), check.pattern), `matches ${check.pattern}`];
    case "range": {
      const { min, max } = check;
      const bounds = [
        ...(min === undefined ? [] : [{ holds: value.gte(literal(min)), words: `at least ${min}` }]),
        ...(max === undefined ? [] : [{ holds: value.lte(literal(max)), words: `at most ${max}` }]),
      ];
      return [allOf(bounds.map(({ holds }) => holds)), `is ${bounds.map(({ words }) => words).join(" and ")}`];
    }
  }
}
