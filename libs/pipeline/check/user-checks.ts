// The checks that a request adds to its job type's own.
import { counted, messageOf, refuse, type UserCheck, unknownName } from "#contract";
import type { FieldSpec, Table } from "#definition";
import { literalOf } from "#inputs";
import { allOf, type Column, col, count, type DataFrame, Window } from "#spark-connect";

export interface PlannedCheck {
  name: string;
  severity: UserCheck["severity"];
  table: Table;
  /** For every rule but `minRows`, which no row breaks. */
  offenders?(rows: DataFrame): DataFrame;
  minRows?: number;
}

/** What Spark's patterns take and Sail's do not, or take in another sense. */
const NOT_PORTABLE = /\(\?<?[=!>]|\\[1-9kGhHRZQE]|[*+?}]\+/;
const ASCII_CLASSES: Record<string, string> = { d: "0-9", w: "A-Za-z0-9_", s: " \\t\\r\\n" };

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
      return [value.cast("string").rlike(portable(check.pattern)), `matches ${check.pattern}`];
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

/** Matches the whole value, and the same values on both engines: Sail's `\d` also takes other scripts' digits. */
function portable(pattern: string): string {
  const [flags = ""] = /^\(\?i\)/.exec(pattern) ?? [];
  const body = pattern.slice(flags.length);
  try {
    new RegExp(body.replace(/\\(?=[^\w^$\\.*+?()[\]{}|/])./g, "_"), "u");
  } catch (error) {
    const reason = messageOf(error).replace(/.*: /s, "");
    refuse(
      `The pattern ${pattern} is not a regular expression: ${reason}. Write a sign that stands for itself as \\-.`,
    );
  }
  if (NOT_PORTABLE.test(body.replace(/\\[^\w]|\\[pP]\{\w+\}/g, "_"))) {
    refuse(`The pattern ${pattern} looks ahead, behind or back, which not every engine can. Write it without.`);
  }
  // Within a class, both engines take [ and && for operators.
  const plainClasses = body.replace(/\\.|\[((?:\\.|[^\]])*)\]/gs, (whole, members?: string) =>
    members === undefined
      ? whole
      : `[${members.replace(/\\.|[[&~]/gs, (sign) => (sign.length === 1 ? `\\${sign}` : sign))}]`,
  );
  const spelt = plainClasses.replace(/\\./gs, (sequence) => {
    const members = ASCII_CLASSES[sequence.charAt(1).toLowerCase()];
    return members === undefined ? sequence : `[${/[A-Z]/.test(sequence) ? "^" : ""}${members}]`;
  });
  return `${flags}\\A(?:${spelt})\\z`;
}
