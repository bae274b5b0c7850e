import { type Check, check, type Table } from "#definition";
import { differences } from "#money";
import { abs, col, type DataFrame, decimal, lit, named } from "#spark-connect";
import { hasCents } from "#wording";
import { accruals, parties } from "./inputs.ts";
import { quarantined } from "./quarantine.ts";
import { AGENT_KEY, CONTRACT_KEY, PAIR_KEY, TAX_KEY } from "./rules/keys.ts";
import { byAgent, byConcept, byContract, byTax, rates } from "./tables.ts";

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
  check({
    name: "each agent's tax and withholding equal its rows in by_tax",
    needs: { byAgent, byTax },
    build({ byAgent, byTax }) {
      const ofKind = (kind: string): DataFrame =>
        byAgent.select(...AGENT_KEY, ...named({ kind: lit(kind), amount: col(kind) }));
      return differences(ofKind("tax").unionByName(ofKind("withholding")), byTax, [...AGENT_KEY, "kind"], "amount");
    },
  }),
  check({
    name: "each amount in by_tax is base × percent, rounded",
    needs: { byTax },
    build({ byTax }, { currency }) {
      const centsOff = abs(
        col("amount")
          .times(100)
          .minus(col("base").times(col("percent"))),
      );
      const isClose = centsOff.lte(decimal(hasCents(currency) ? "0.5" : "50"));
      return byTax.filter(isClose.eqNullSafe(true).not()).select(...TAX_KEY, "base", "amount");
    },
  }),
  check({
    name: "net is gross + tax - withholding",
    needs: { byAgent },
    build: ({ byAgent }) =>
      byAgent
        .filter(
          col("net")
            .eq(col("gross").plus(col("tax")).minus(col("withholding")))
            .eqNullSafe(true)
            .not(),
        )
        .select(...AGENT_KEY),
  }),
];
