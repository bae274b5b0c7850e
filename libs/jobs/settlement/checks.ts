import { type Check, check, type Table } from "#definition";
import { differences } from "#money";
import { col, type DataFrame, lit } from "#spark-connect";
import { accruals, parties } from "./inputs.ts";
import { quarantined } from "./quarantine.ts";
import { CONTRACT_KEY, PAIR_KEY } from "./rules/keys.ts";
import { byAgent, byConcept, byContract, rates } from "./tables.ts";

const amounts = (rows: DataFrame, name: string): DataFrame => rows.select("company", col(name).alias("gross"));

/** Compared for each company, which is stricter than one total. */
function grossAddsUp(table: Table): Check {
  return check({
    name: `gross in ${table.name}, with what is held back, adds up to the period's accruals`,
    needs: { accruals, quarantined, table },
    build({ accruals, quarantined, table }) {
      const heldBack = amounts(accruals.join(quarantined, CONTRACT_KEY, "semi"), "amount");
      return differences(
        amounts(accruals, "amount"),
        amounts(table, "gross").unionByName(heldBack),
        ["company"],
        "gross",
      );
    },
  });
}

export const checks = [
  ...[byContract, byConcept, byAgent].map(grossAddsUp),
  check({
    name: "each pair has one rates row",
    needs: { parties, quarantined, rates },
    build({ parties, quarantined, rates }) {
      const expected = parties
        .select(...PAIR_KEY)
        .distinct()
        .join(quarantined, CONTRACT_KEY, "anti");
      return differences(expected.withColumn("rows", lit(1)), rates.withColumn("rows", lit(1)), PAIR_KEY, "rows");
    },
  }),
  check({
    name: "no percent is empty",
    needs: { rates },
    build: ({ rates }) =>
      rates.filter(col("withholding_percent").isNull().or(col("tax_percent").isNull())).select(...PAIR_KEY),
  }),
];
