import { view } from "#definition";
import { totalOf } from "#money";
import { count, type DataFrame } from "#spark-connect";
import { byAgent, rates } from "./tables.ts";

const AMOUNTS = ["gross", "tax", "withholding", "net"];

export function totalsOfAgents(agents: DataFrame): DataFrame {
  return agents.agg(count().alias("agents"), ...AMOUNTS.map((name) => totalOf(name).alias(name)));
}

export const summary = [
  view({ needs: { rates }, build: ({ rates }) => rates.agg(count().alias("pairs")) }),
  view({ needs: { byAgent }, build: ({ byAgent }) => totalsOfAgents(byAgent) }),
];
