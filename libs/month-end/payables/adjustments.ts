// The table `adjustments`: amounts that no job works out, frozen with a proposal.
import { join } from "node:path";
import { type AdjustmentsSummary, refuse } from "#contract";
import { field, type Input, input, type Payees } from "#definition";
import { toJsonRow } from "#engine";
import { type Reading, readWhole } from "#inputs";
import { type FrozenAdjustments, writeSealed } from "#lake";
import { totalOf } from "#money";
import { type Spellings, underEverySpelling } from "#pipeline";
import { abs, allOf, callFunction, col, count, type DataFrame, lit, named, Window, when } from "#spark-connect";
import { refuseAny } from "./accounts.ts";
import { kept, MONEY, PAIR, type RecordContext } from "./context.ts";
import { keyOfRole, partyOf } from "./parties.ts";

const SHOWN = 20;

/** The columns that name the payer. */
const payerColumns = (payees: Payees): readonly string[] => (payees.transfers ? ["payer"] : keyOfRole(payees, "payer"));

export function adjustmentsInput(payees: Payees): Input {
  const { columns } = payees.table;
  const payee = keyOfRole(payees, "payee");
  const aliases = (name: string, ...more: string[]): string[] => [
    ...(columns[name]?.aliases ?? []),
    ...more.filter((own) => own !== name),
  ];
  const key = [
    ...payerColumns(payees).map((name) => [name, { ...(columns[name] ?? field.text()), optional: true }]),
    ...payee.map((name) => [
      name,
      { ...columns[name], aliases: payee.length === 1 ? aliases(name, "payee", "key", "party") : aliases(name) },
    ]),
  ];
  const own = { amount: field.money({ aliases: ["importe"] }), reason: field.text({ aliases: ["motivo"] }) };
  return input({ name: "adjustments", key: payee, columns: { ...Object.fromEntries(key), ...own } });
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
  const { rows } = await readWhole(reading);
  const numbered = await kept(context, rows.withColumn("_row", callFunction("monotonically_increasing_id")));
  const hasPayer = payer.length > 0 ? allOf(payer.map((name) => col(name).isNotNull())) : lit(false);
  const given = underEverySpelling(numbered, spellings).select(
    ...named({ given_payer: when(hasPayer, partyOf(payer)), payee: partyOf(keyOfRole(payees, "payee")) }),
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
