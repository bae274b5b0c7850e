import { check } from "#definition";
import { differences } from "#money";
import { col, max, named, sum } from "#spark-connect";
import { byOperator, byPass, ledger, transfers } from "./tables.ts";

export const checks = [
  check({
    name: "each pass's closing entitlements add up to its value to share",
    needs: { byPass },
    build: ({ byPass }) =>
      byPass
        .groupBy("pass_id")
        .agg(...named({ shared: sum("closing"), value_to_share: max("value_to_share") }))
        .filter(col("shared").neq(col("value_to_share")).or(col("shared").isNull()).or(col("value_to_share").isNull())),
  }),
  check({
    name: "nets add up to zero",
    needs: { byOperator },
    build: ({ byOperator }) => byOperator.agg(sum("net").alias("total")).filter(col("total").neq(0)),
  }),
  check({
    name: "transfers settle the nets",
    needs: { byOperator, transfers },
    build: ({ byOperator, transfers }) => {
      const received = transfers.select(...named({ operator: col("payee"), net: col("amount") }));
      const paid = transfers.select(...named({ operator: col("payer"), net: col("amount").negate() }));
      return differences(byOperator, received.unionByName(paid), ["operator"], "net");
    },
  }),
  check({
    name: "ledger movements add up to by_pass movements",
    needs: { byPass, ledger },
    build: ({ byPass, ledger }) => differences(byPass, ledger, ["pass_id", "operator"], "movement"),
  }),
];
