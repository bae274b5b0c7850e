// A request's own conditions on an input's rows.
import type { Condition, InputSpec } from "#contract";
import { type FieldSpec, field } from "#definition";
import { allOf, type Column, coalesce, lit } from "#spark-connect";
import type { Mapped, SourceColumn } from "./layout.ts";
import { DAY, literalOf, NUMBER, TIME } from "./values/literals.ts";
import { tidy } from "./values/text.ts";
import { type Conventions, isBlank, isNumeric, typedOrDefault } from "./values/typing.ts";

const ANY_NUMBER = { precision: 38, scale: 12, range: {} };

export const conditionColumn = (index: number): string => `_where_${index}`;

/** Those of `where`, and then those of `negate`, each with the column that it turns. */
export function conditionsOf({
  where = [],
  negate = {},
}: InputSpec): (Condition & { option: string; turns?: string })[] {
  return [
    ...where.map((condition) => ({ ...condition, option: "where" })),
    ...Object.entries(negate).flatMap(([turns, all]) => all.map((one) => ({ ...one, option: "negate", turns }))),
  ];
}

/** A column is compared in the type of the input's column that it feeds, else in its own, else in that of the value. */
export function comparedAs(condition: Condition, source: SourceColumn, fed?: FieldSpec): FieldSpec {
  const values = [condition.value ?? []].flat();
  const all = (test: (value: unknown) => boolean): boolean => values.length > 0 && values.every(test);
  const spelt = (pattern: RegExp): boolean => all((value) => pattern.test(String(value)));
  // A day is compared with the day of a time, so that `<= 2026-03-31` keeps that day's afternoon.
  const moment = spelt(DAY) ? field.date() : field.timestamp();

  if (values.length === 0) return field.text();
  if (fed?.kind === "date" || fed?.kind === "timestamp") return { ...moment, default: fed.default };
  // Cents are compared as they are written.
  if (fed && "scale" in fed) return { ...fed, sqlType: "decimal(38,12)", scale: ANY_NUMBER.scale };
  if (fed) return fed;
  if (/^(date|timestamp)/.test(source.type) || spelt(TIME)) return moment;
  if (source.type === "boolean" || all((value) => typeof value === "boolean")) return field.boolean();
  const isOrdered = /[<>]/.test(condition.operator);
  const isNumber = all((value) => typeof value === "number") || (spelt(NUMBER) && (isOrdered || spelt(/\./)));
  return isNumeric(source.type) || isNumber ? field.money(ANY_NUMBER) : field.text();
}

export interface Filtered extends Mapped {
  /** For each condition: true where the cell holds something that cannot be compared. */
  undecided: Column[];
  /** For each column that `negate` names: true where its sign is turned. */
  turned: Record<string, Column>;
}

/** A row that a condition cannot decide on stays, to be reported as a bad row. So does a ragged one. */
export function applyWhere(mapped: Mapped, spec: InputSpec, conventions: Conventions): Filtered {
  const conditions = conditionsOf(spec);
  const { layout, sources, fields } = mapped;
  const judged = conditions.map((condition, index) => {
    const source = sources.get(conditionColumn(index)) as SourceColumn;
    const as = fields[conditionColumn(index)] as FieldSpec;
    const isNative = "scale" in as && isNumeric(source.type);
    const value = isNative ? source.value : typedOrDefault(source, as, { ...conventions, minorUnits: false });
    const undecided =
      condition.value === undefined || isNative ? lit(false) : isBlank(source).not().and(value.isNull());
    return { turns: condition.turns, holds: holds(condition, source, value, as), undecided };
  });
  const keeps = allOf(judged.filter(({ turns }) => !turns).map(({ holds, undecided }) => holds.or(undecided)));
  const turned = Object.keys(spec.negate ?? {}).map((name) => [
    name,
    allOf(judged.filter(({ turns }) => turns === name).map(({ holds }) => holds)),
  ]);
  const frame = layout.frame.filter(
    layout.origin?.hasRaggedRows ? keeps.or(layout.origin.raggedText.isNotNull()) : keeps,
  );
  const undecided = judged.map((condition) => condition.undecided);
  return {
    ...mapped,
    layout: spec.where?.length ? { ...layout, frame } : layout,
    undecided,
    turned: Object.fromEntries(turned),
  };
}

function holds(
  { column, operator, value: given, option }: Condition & { option: string },
  source: SourceColumn,
  value: Column,
  as: FieldSpec,
): Column {
  const literals = [given ?? []].flat().map((item) => literalOf(String(item), as, `${option} compares ${column}`));
  const [first = lit(null)] = literals;
  // Text that is read in place may not be in NFC yet.
  const separate = as.kind === "text" ? [given ?? []].flat().map((item) => tidy(String(item)).normalize("NFD")) : [];
  // The condition sees an identifier before it loses its `.0`.
  const asFloats = separate.filter((text) => /^\d+$/.test(text)).map((text) => `${text}.0`);
  const isAmong = value.isin([...literals, ...asFloats, ...separate.filter((text) => text !== text.normalize("NFC"))]);
  const comparisons: Record<Condition["operator"], () => Column> = {
    "=": () => isAmong,
    in: () => isAmong,
    // An empty cell differs from any value.
    "!=": () => coalesce(isAmong.not(), lit(true)),
    notIn: () => coalesce(isAmong.not(), lit(true)),
    "<": () => value.lt(first),
    "<=": () => value.lte(first),
    ">": () => value.gt(first),
    ">=": () => value.gte(first),
    isNull: () => isBlank(source),
    notNull: () => isBlank(source).not(),
  };
  return comparisons[operator]();
}
