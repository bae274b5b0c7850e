// Identifiers that stay apart, though they may be one: 0071 in one file and 71 in another, or 71 beside 71.0.
import type { Warning } from "#contract";
import { col, type DataFrame, max, min, named, regexpReplace } from "#spark-connect";
import { type Mapped, originsOf, type Reading } from "./layout.ts";
import { readText } from "./values/typing.ts";

const ROWS_SAMPLED = 50;

/** The text columns whose files seem, by their first rows, to disagree on leading zeros. */
export async function withUnevenZeros(mapped: Mapped[], { input }: Reading): Promise<string[]> {
  const names = Object.keys(input.columns).filter((name) => input.columns[name]?.kind === "text");
  if (mapped.length === 1 && (mapped[0]?.layout.remarks?.length ?? 0) < 2) return [];
  const files = (await Promise.all(mapped.map((one) => firstValues(one, names)))).flat();
  return names.filter((_, index) => {
    const numbers = files.map((columns) => (columns[index] ?? []).filter((text) => /^\d+(\.0)?$/.test(text)));
    const isPadded = (text: string): boolean => /^0\d/.test(text);
    const width = numbers.flat().reduce((most, text) => (isPadded(text) ? Math.max(most, text.length) : most), 0);
    const isNarrower = (text: string): boolean => text.replace(".0", "").length < width;
    const hasOwnWidth = (texts: string[]): boolean => !texts.some((text) => isPadded(text) && text.length === width);
    return numbers.some((texts) => hasOwnWidth(texts) && texts.some(isNarrower));
  });
}

/** By file, and then by column. Files that are read in one scan count as one. */
async function firstValues({ layout, sources }: Mapped, names: string[]): Promise<string[][][]> {
  const found = names.map((name) => sources.get(name));
  if (layout.remarks) {
    const positions = found.map((source) => layout.columns.findIndex((own) => source && originsOf(source)[0] === own));
    return layout.remarks.map(({ firstRows }) => positions.map((at) => firstRows.map(({ cells }) => cells[at] ?? "")));
  }
  const texts = found.flatMap((source, index) =>
    source && source.type !== "unsupported" ? readText(source).alias(`text_${index}`) : [],
  );
  const rows =
    texts.length > 0
      ? await layout.frame
          .select(...texts)
          .limit(ROWS_SAMPLED)
          .collect()
      : [];
  return [names.map((_, index) => rows.map((row) => String(row[`text_${index}`] ?? "")))];
}

export async function warningsOfLookAlikes(rows: DataFrame, names: string[], reading: Reading): Promise<Warning[]> {
  const { input, encrypted = [] } = reading;
  const warnings: Warning[] = [];
  for (const name of names) {
    const pairs = rows
      .filter(col(name).rlike("^[0-9]+(\\.0)?$"))
      .withColumn("_number", regexpReplace(name, "^0+|\\.0$", ""))
      .groupBy("_number")
      .agg(...named({ one: min(name), other: max(name) }))
      .filter(col("one").neq(col("other")));
    const first = await pairs.orderBy("one").first();
    if (!first) continue;
    const [one, other] = encrypted.includes(name) ? ["***", "***"] : [first.one, first.other];
    const message = `${input.name}: ${name} has both "${one}" and "${other}", which count as two. If they are one, export them alike, or use \`replace\`.`;
    warnings.push({ code: "similar_names", message, count: await pairs.count() });
  }
  return warnings;
}
