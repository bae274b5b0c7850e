import { field, step, table, view } from "#definition";
import { quarantined } from "./bad-data.ts";
import { withPassSums } from "./plans/by-pass.ts";
import { dailyFlows } from "./plans/daily.ts";
import { bandsOf, ledger as buildLedger } from "./plans/ledger.ts";
import type { Run } from "./request.ts";
import { hasTapInPeriod, operatorNets, positionsOf, transfersOf, usageOf } from "./rules/index.ts";
import { openings, passes, tallies } from "./steps.ts";
import { taps } from "./taps.ts";

/** The passes that the period pays for. */
export const soundPasses = view({
  needs: { passes, quarantined },
  build: ({ passes, quarantined }) => passes.filter(hasTapInPeriod).join(quarantined, ["pass_id"], "anti"),
});

export const byPass = table({
  name: "by_pass",
  description: "Each pass with a tap in the period, by operator seen on it",
  key: ["pass_id", "operator"],
  columns: {
    pass_id: field.text(),
    operator: field.text(),
    trips: field.integer({ description: "The operator's weight on the pass at the end of the period" }),
    opening: field.money({ description: "Its entitlement before the period" }),
    closing: field.money({ description: "Its entitlement at the end of the period" }),
    movement: field.money({ description: "closing - opening" }),
  },
  needs: { tallies, soundPasses, openings },
  build: ({ tallies, soundPasses, openings }, { currency }) =>
    positionsOf(withPassSums(tallies, soundPasses), openings, currency),
});

export const ledger = table({
  name: "ledger",
  description: "Each tap of the period, by operator seen on the pass so far",
  key: ["pass_id", "transaction_id", "operator"],
  orderBy: ["pass_id", "validated_at", "id_length", "transaction_id", "operator"],
  columns: {
    pass_id: field.text(),
    transaction_id: field.text(),
    validated_at: field.timestamp(),
    operator: field.text(),
    trips: field.integer({ description: "The operator's weight on the pass so far" }),
    total_trips: field.integer({ description: "That of all operators" }),
    entitlement: field.money({ description: "The operator's share after this tap" }),
    movement: field.money({ description: "What this tap changed it by" }),
  },
  when: (params: Run["params"]) => params.ledger,
  needs: { taps, tallies, passes: soundPasses },
  build: async (sources, { params, currency }) => buildLedger(sources, await bandsOf(sources.passes), params, currency),
});

export const daily = step({
  name: "daily",
  description: "The ledger's movements by day, operator and seller, for the report",
  needs: { ledger, byPass },
  async build({ ledger, byPass }) {
    const sellers = await byPass.select("seller").distinct().limit(2).collect();
    return dailyFlows(
      ledger,
      byPass,
      sellers.map(({ seller }) => String(seller)),
    );
  },
});

export const byOperator = table({
  name: "by_operator",
  description: "Each operator or seller of those passes",
  key: ["operator"],
  columns: {
    operator: field.text(),
    earned: field.money({ description: "The sum of its movements" }),
    paid_out: field.money({ description: "The sum of all movements on passes that it sold" }),
    net: field.money({ description: "earned - paid_out" }),
  },
  needs: { byPass },
  build: ({ byPass }) => operatorNets(byPass),
});

export const transfers = table({
  name: "transfers",
  description: "Who pays whom",
  key: ["payer", "payee"],
  columns: { payer: field.text(), payee: field.text(), amount: field.money() },
  needs: { byOperator },
  build: ({ byOperator }) => transfersOf(byOperator),
});

export const usage = table({
  name: "usage",
  description: "The period's taps by operator, product, line, day and hour",
  key: ["operator", "product", "line", "day", "hour"],
  columns: {
    operator: field.text(),
    product: field.text(),
    line: field.text(),
    day: field.date(),
    hour: field.integer({ description: "From 0 to 23" }),
    validations: field.integer({ description: "Taps, transfers and cancellations included" }),
    passengers: field.integer({ description: "Net of cancellations" }),
  },
  needs: { taps, quarantined },
  build: ({ taps, quarantined }) => usageOf(taps.join(quarantined, ["pass_id"], "anti")),
});
