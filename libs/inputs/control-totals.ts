// A file's last row of totals must equal the sums of the rows above it, whichever of them the job goes on to choose.
import { JobFailure } from "#contract";
import type { NumberSpec } from "#definition";
import { type Column, coalesce, col, count, lit, named, sum, when } from "#spark-connect";
import { type Line, type Mapped, originsOf, type Part, partNumber, type Reading } from "./layout.ts";
import { hasNoAmount } from "./values/joined.ts";
import { type DecimalMark, respeltNumber, styleOf } from "./values/numbers.ts";
import { conventionsOf, isBlank, typed } from "./values/typing.ts";

export async function requireControlTotals(mapped: Mapped, reading: Reading): Promise<void> {
  for (const { part, totals } of mapped.layout.remarks ?? []) if (totals) await check(totals, part, mapped, reading);
}

async function check(totals: Line, part: Part, { layout, sources }: Mapped, reading: Reading): Promise<void> {
  const { input, encrypted = [] } = reading;
  const conventions = conventionsOf(reading);
  const isRagged = layout.origin?.raggedText.isNotNull() ?? lit(false);
  const summed = Object.entries(input.columns).flatMap(([name, field]) => {
    const source = sources.get(name);
    if (!source || (field.kind !== "money" && field.kind !== "integer")) return [];
    const value = typed(source, field, conventions);
    return originsOf(source).flatMap((origin, _, sides) => {
      const given = totals.cells[layout.columns.indexOf(origin)] ?? "";
      const own = sides.length > 1 ? when(hasNoAmount(origin).not(), value) : value;
      const isUnread = isRagged.or(isBlank(source).not().and(value.isNull()));
      return /\d/.test(given) ? { name, field, column: origin.name, given, own, isUnread } : [];
    });
  });
  if (summed.length === 0) return;

  // A total is often formatted unlike its column, and only one reading of it can equal the sum.
  const marks = [".", ","] as const;
  const readingName = (index: number, mark: DecimalMark): string => `given_${index}_${marks.indexOf(mark)}`;
  const respelt = summed.flatMap(({ given, field }, index) => {
    const style = { ...styleOf(field, conventions.minorUnits), hasThousands: true };
    return marks.map((mark) => [readingName(index, mark), respeltNumber(lit(given), mark, style)]);
  });
  const readings = (index: number, field: NumberSpec): Column[] =>
    marks.map((mark) => {
      const value = col(readingName(index, mark));
      return typed({ name: "", type: "digits", value, respelt: { type: "digits", value } }, field, conventions);
    });
  const sums = summed.flatMap(({ own, isUnread }, index) =>
    named({ [`sum_${index}`]: coalesce(sum(own), lit(0)), [`unread_${index}`]: count(when(isUnread, 1)) }),
  );
  const verdicts = summed.flatMap(({ field }, index) => {
    // A column of whole numbers may have the count of rows below it.
    const figures = [col(`sum_${index}`), ...(field.kind === "integer" ? [col("rows")] : [])];
    const equalities = readings(index, field).flatMap((read) => figures.map((figure) => figure.eqNullSafe(read)));
    // A bad row is reported as such, and leaves the sum unknown.
    const holds = equalities.reduce((either, equal) => either.or(equal), col(`unread_${index}`).gt(0));
    return named({ [`holds_${index}`]: holds, [`text_${index}`]: col(`sum_${index}`).cast("string") });
  });
  const row = await layout.frame
    .filter(partNumber(layout).eq(part.number))
    .agg(count().alias("rows"), ...sums)
    .withColumns(Object.fromEntries(respelt))
    .select(...verdicts)
    .first();

  const index = summed.findIndex((_, position) => !row?.[`holds_${position}`]);
  const broken = summed[index];
  if (!broken) return;
  const [given, found] = encrypted.includes(broken.name) ? ["***", "***"] : [broken.given, row?.[`text_${index}`]];
  const problem = `Line ${totals.line} of ${part.name} gives ${given} as the total of ${broken.column}, but the rows above it add up to ${found}.`;
  const example = { input: input.name, file: part.name, line: totals.line, column: broken.column, value: given };
  throw new JobFailure(
    "control_total",
    `${problem} Export the file again if rows are missing, or remove that line if it is not their sum.`,
    { examples: [{ ...example, reason: "is not the sum of its column" }] },
  );
}
