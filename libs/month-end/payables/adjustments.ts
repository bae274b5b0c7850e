// The table `adjustments`: amounts that no job works out, frozen with a proposal.
import { join } from "node:path";
import { type AdjustmentsSummary, counted, nameKey, refuse } from "#contract";
import { field, type Input, input, type Payees } from "#definition";
import { toJsonRow } from "#engine";
import { otherCurrencyAmong, type Reading, readWhole } from "#inputs";
import { type FrozenAdjustments, nameOfProposal, openSealed, writeSealed } from "#lake";
import { totalOf } from "#money";
import { type Spellings, underEverySpelling } from "#pipeline";
import {
  abs,
  allOf,
  type Column,
  callFunction,
  coalesce,
  col,
  count,
  type DataFrame,
  lit,
  named,
  Window,
  when,
} from "#spark-connect";
import { refuseAny } from "./accounts.ts";
import { kept, MONEY, PAIR, type RecordContext } from "./context.ts";
import { keyOfRole, partyOf } from "./parties.ts";

const SHOWN = 20;

/** The columns that name the payer. */
const payerColumns = (payees: Payees): readonly string[] => (payees.transfers ? ["payer"] : keyOfRole(payees, "payer"));

/** A party is named by the columns of its key, or in the column `payer` or `payee` as its payments name it. */
export function adjustmentsInput({ table }: Payees): Input {
  const optional = (spec: object): object => ({ ...spec, optional: true });
  const taken = table.key.flatMap((name) => [name, ...(table.columns[name]?.aliases ?? [])]).map(nameKey);
  const free = (name: string): boolean => !taken.includes(name);
  const columns = [
    ...[...PAIR, "currency"]
      .filter(free)
      .map((name) => [name, optional(field.text({ aliases: name === "payee" ? ["key", "party"].filter(free) : [] }))]),
    ...table.key.map((name) => [name, optional({ ...table.columns[name] })]),
    ["amount", field.money({ aliases: ["importe"] })],
    ["reason", field.text({ aliases: ["motivo"] })],
  ];
  return input({ name: "adjustments", key: table.key, columns: Object.fromEntries(columns) });
}

/** Empty where the row does not name it. */
function partyIn(payees: Payees, { columns }: Input, role: "payer" | "payee"): Column {
  const key = payees.transfers && role === "payer" ? [] : keyOfRole(payees, role);
  const byKey = key.length > 0 ? [when(allOf(key.map((name) => col(name).isNotNull())), partyOf(key))] : [];
  const asText = role in columns && !payees.table.key.includes(role) ? [col(role)] : [];
  return coalesce(...byKey, ...asText, lit(null).cast("string"));
}

async function requireCurrency(
  rows: DataFrame,
  signs: string[],
  { input, context: { currency } }: Reading,
): Promise<void> {
  if (!currency) return;
  const codes = input.columns.currency
    ? await rows.select("currency").filter(col("currency").isNotNull()).distinct().limit(SHOWN).collect()
    : [];
  const other = otherCurrencyAmong([...signs, ...codes.map((row) => String(row.currency))], currency);
  if (other) refuse(`The amounts of adjustments are in ${other}, and the book is in ${currency}. Convert them.`);
}

/** `pairs` are the payers and payees that the book or the proposal has. A row may leave out a payee's only payer. */
export async function freezeAdjustments(
  context: RecordContext,
  reading: Reading,
  { pairs, spellings }: { pairs: DataFrame; spellings: Spellings },
  folder: string,
): Promise<FrozenAdjustments> {
  const { payees, files, spark } = context;
  const payer = payerColumns(payees);
  const { rows, signs } = await readWhole(reading);
  await requireCurrency(rows, signs, reading);
  const numbered = await kept(context, rows.withColumn("_row", callFunction("monotonically_increasing_id")));
  const given = underEverySpelling(numbered, spellings).select(
    ...named({ given_payer: partyIn(payees, reading.input, "payer"), payee: partyIn(payees, reading.input, "payee") }),
    col("amount").cast(MONEY).alias("amount"),
    "reason",
    "_row",
  );
  const placed = await kept(
    context,
    given
      .join(pairs.select(...PAIR), ["payee"], "inner")
      .filter(
        col("given_payer")
          .isNull()
          .or(col("given_payer").eq(col("payer"))),
      )
      .withColumn("fitting", count().over(Window.partitionBy("_row"))),
  );
  const asParties = (own: DataFrame): DataFrame =>
    own.select(...named({ role: lit("payee"), party: col("payee") })).distinct();
  await refuseAny(
    asParties(given.join(placed.select("_row"), ["_row"], "anti")),
    (parties) =>
      `adjustments names ${parties}, to whom nothing was ever approved${payer.length > 0 ? " from that payer" : ""}. Check the key.`,
  );
  await refuseAny(
    asParties(placed.filter(col("fitting").gt(1))),
    (parties) => `adjustments does not say who pays ${parties}, and several do. Add ${payer.join(" and ")}.`,
  );

  const stored = await writeSealed(files, placed.select(...PAIR, "amount", "reason"), join(folder, "adjustments"));
  if (stored.rows === 0) refuse("adjustments has no row. Check the file, or leave it out.");
  const frozen = await files.open(spark, stored);
  const [sums, largest] = await Promise.all([
    frozen.agg(...named({ rows: count(), total: totalOf("amount") })).first(),
    frozen
      .orderBy(abs("amount").desc(), ...PAIR, "reason")
      .limit(SHOWN)
      .collect(),
  ]);
  return { rows: stored, summary: { ...toJsonRow(sums ?? {}), largest: largest.map(toJsonRow) } as AdjustmentsSummary };
}

/** An instalment may come every month, so this only warns. */
export async function repeatedAdjustmentWarnings(
  { history, files, spark }: RecordContext,
  { rows }: FrozenAdjustments,
): Promise<string[]> {
  const last = history.payouts.findLast(({ proposal }) => proposal.adjustments)?.proposal;
  if (!last?.adjustments) return [];
  const [own, earlier] = await Promise.all([
    openSealed(files, spark, rows),
    openSealed(files, spark, last.adjustments.rows),
  ]);
  const repeated = await own.join(earlier, [...PAIR, "amount", "reason"], "semi").count();
  if (repeated === 0) return [];
  return [
    `Already approved for ${nameOfProposal(last)}, with the same amount and reason: ${counted(repeated, "adjustment")}. Check that the file is not an old one.`,
  ];
}
