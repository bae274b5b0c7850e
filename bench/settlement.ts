import { join } from "node:path";
import { Dice, digits, sampleBank } from "#jobs";
import { broadcast, type Column, col, type DataFrame, lit, named, when } from "#spark-connect";
import { asParquet, type Benchmark } from "./harness.ts";

const FULL = { contracts: 103_936, offices: 16_732, parties: 673_000_000, persons: 20_000_000 };
const ROWS_PER_PARTITION = 20_000_000;
const CONTRACT_KEY = ["company", "office", "product", "contract"];
const PERSON_KEY = ["person_type", "person"];

export const settlement: Benchmark = {
  defaultScale: 0.1,
  size: (scale) => `${Math.ceil(FULL.parties * scale).toLocaleString("en")} contract parties`,

  // The sample bank among its other customers. Their keys lie in the same ranges, so no file can be skipped by its
  // statistics, and about one contract number in a hundred is also an agent contract's.
  generate: asParquet((spark, scale) => {
    const sized = (count: number): number => Math.ceil(count * scale);
    const bank = sampleBank(spark, { contracts: sized(FULL.contracts), offices: sized(FULL.offices) }, 1);
    const dice = new Dice(1, col("id"));
    // Agents' numbers are even, and their products 300 and 301.
    const customer = (number: Column): Column[] =>
      named({ person_type: lit("F"), person: digits(number.times(2).plus(1), 9) });
    const rows = (count: number): DataFrame =>
      spark.range(sized(count), Math.max(2, Math.ceil(sized(count) / ROWS_PER_PARTITION)));

    const otherParties = rows(FULL.parties).select(
      ...named({
        company: when(dice.chance("company", 10), "0002").otherwise("0001"),
        office: digits(dice.roll("office", sized(FULL.offices)).plus(1), 5),
        product: digits(dice.roll("product", 40).times(20).plus(105), 3),
        contract: digits(dice.roll("contract", sized(FULL.contracts) * 89), 10),
      }),
      ...customer(dice.roll("person", sized(FULL.persons))),
      ...named({ role: lit("TIT"), rank: lit(1), share: lit("1").cast("decimal(11,4)") }),
    );
    const otherPersons = rows(FULL.persons).select(
      ...customer(col("id")),
      when(dice.chance("abroad", 10), "FR").otherwise("ES").alias("country"),
    );
    return {
      ...bank,
      contract_parties: otherParties.unionByName(bank.contract_parties),
      persons: otherPersons.unionByName(bank.persons),
    };
  }),

  baselineName: "bare join",
  baseline(spark, folder) {
    const read = (input: string): DataFrame => spark.read.parquet(join(folder, input));
    const agents = read("contract_parties").join(broadcast(read("contracts")), CONTRACT_KEY, "inner");
    return read("persons").join(broadcast(agents), PERSON_KEY, "inner");
  },

  inDuckDb: `select * from 'contract_parties/*.parquet' join 'contracts/*.parquet' using (${CONTRACT_KEY}) join 'persons/*.parquet' using (${PERSON_KEY})`,

  variants: [
    {
      name: "whole job",
      args: (folder) => ["settlement", "--period", "2026-03", "--input", folder],
      targets: { sail: 1.25, spark: 1 },
    },
  ],
};
