// An invented bank. Its rates look like Spain's, but are only illustrative.
import { day } from "#definition";
import { fromCents } from "#money";
import { type Column, col, type DataFrame, lit, named, type SparkSession, when } from "#spark-connect";
import { Dice, daysAfter, digits } from "../sampling.ts";

export const SAMPLE_PERIOD = "2026-03";
export const SAMPLE_SIZE = { contracts: 1_200, offices: 300 };

const PROVINCES = 52;
const ABROAD = "99";
const CONTRACTS_PER_AGENT = 1.5;
const ACCRUALS_PER_CONTRACT = 4;

/** The first contracts each have their own agent and show one case, so that none is left to chance. */
const SHOWCASE = {
  legal: 0,
  notInformed: 1,
  exempt: 2,
  ordinary: 3,
  special: 4,
  documented: 5,
  undocumented: 6,
  notSubject: 7,
  taxableEmpty: 8,
};
const SHOWCASES = Object.keys(SHOWCASE).length;

const RATES = [
  ["IRPF", "01", "15", "19"],
  ["IRPF", "02", "7", "9"],
  ["IRNR", "REDUCED", "19", "20"],
  ["IRNR", "GENERAL", "24", "24.75"],
  ["IVA", "GENERAL", "21", "18"],
  ["IGIC", "GENERAL", "7", "5"],
  ["IPSI", "GENERAL", "4", "3"],
  ["ABROAD", "GENERAL", "0", "0"],
];

type Bank = Record<string, DataFrame> & Record<"contract_parties" | "persons", DataFrame>;

export function sampleBank(spark: SparkSession, size: typeof SAMPLE_SIZE, seed: number): Bank {
  const contractCount = Math.max(size.contracts, PROVINCES);
  const officeCount = Math.min(size.offices, contractCount);
  const agentCount = Math.ceil(contractCount / CONTRACTS_PER_AGENT);
  const id = col("id");
  const contractKey = named({
    ...officeKey(id.mod(officeCount)),
    product: new Dice(seed, id).oneOf("product", ["300", "301"]),
    contract: digits(id.times(89).plus(1), 10),
  });
  const contracts = spark.range(contractCount, 1);
  const agents = spark.range(agentCount, 1).select(id.alias("agent"));
  return {
    contracts: contracts.select(...contractKey, ...named(contractTerms(seed))),
    contract_parties: partiesOf(contracts, agentCount, seed).select(
      ...contractKey,
      ...personKey(seed),
      "role",
      "rank",
      "share",
    ),
    ...personalRecords(agents, seed),
    tax_rates: taxRates(spark),
    offices: spark
      .range(officeCount, 1)
      .select(...named({ ...officeKey(id), province: provinceCode(id.mod(PROVINCES)) })),
    provinces: spark
      .range(PROVINCES, 1)
      .select(...named({ province: provinceCode(id), tax_type: territorialTax(provinceCode(id)) })),
    accruals: spark
      .range(contractCount * ACCRUALS_PER_CONTRACT, 1)
      .select(...named({ accrual: id, id: id.div(ACCRUALS_PER_CONTRACT) }))
      .select(...contractKey, ...named(accrualFacts(seed))),
  };
}

function officeKey(office: Column): Record<string, Column> {
  return { company: when(office.mod(10).eq(9), "0002").otherwise("0001"), office: digits(office.plus(1), 5) };
}

function provinceCode(index: Column): Column {
  return when(index.eq(PROVINCES - 1), ABROAD).otherwise(digits(index.plus(1), 2));
}

function territorialTax(province: Column): Column {
  return when(province.isin(["35", "38"]), "IGIC")
    .when(province.eq("51"), "IPSI")
    .when(province.eq(ABROAD), "ABROAD")
    .otherwise("IVA");
}

function contractTerms(seed: number): Record<string, Column> {
  const id = col("id");
  const dice = new Dice(seed, id);
  const [code, taxable] = [dice.roll("code", 10_000), dice.roll("taxable", 1_000)];
  const isLastTerritories = id.between(PROVINCES - 2, PROVINCES - 1);
  return {
    withholding_code: when(id.eq(SHOWCASE.notInformed), null)
      .when(id.eq(SHOWCASE.exempt), "00")
      .when(id.eq(SHOWCASE.ordinary), "01")
      .when(id.eq(SHOWCASE.special), "02")
      .when(code.lt(6_500), "00")
      .when(code.lt(9_900), "01")
      .when(code.lt(9_994), "02"),
    taxable: when(id.eq(SHOWCASE.taxableEmpty), null)
      .when(id.eq(SHOWCASE.notSubject), false)
      .when(id.lt(SHOWCASES).or(isLastTerritories).or(taxable.lt(940)), true)
      .when(taxable.lt(995), false),
  };
}

/** Every agent has a contract, and about 2% of contracts have a second agent. */
function partiesOf(contracts: DataFrame, agentCount: number, seed: number): DataFrame {
  const id = col("id");
  const dice = new Dice(seed, id);
  const first = when(id.lt(agentCount), id).otherwise(dice.roll("agent", agentCount));
  const party = (rows: DataFrame, agent: Column, rank: number, share: Column): DataFrame =>
    rows.withColumns({ agent, role: lit("AG"), rank: lit(rank), share: share.cast("decimal(11,4)") });
  const second = first
    .plus(1)
    .plus(dice.roll("second agent", agentCount - 1))
    .mod(agentCount);
  return party(contracts, first, 1, lit("1")).unionByName(
    party(contracts.filter(dice.chance("shared", 2)), second, 2, dice.oneOf("share", ["1", "0.5", "2"])),
  );
}

/** True for the showcased agents given, false for the other showcased ones, and by chance for the rest. */
function agentIs(label: string, percent: number, showcased: number[], seed: number): Column {
  const agent = col("agent");
  return when(agent.lt(SHOWCASES), agent.isin(showcased)).otherwise(new Dice(seed, agent).chance(label, percent));
}

function personKey(seed: number): Column[] {
  const person_type = when(agentIs("legal", 12, [SHOWCASE.legal], seed), "J").otherwise("F");
  return named({ person_type, person: digits(col("agent").times(194), 9) });
}

function personalRecords(agents: DataFrame, seed: number): Record<string, DataFrame> & { persons: DataFrame } {
  const dice = new Dice(seed, col("agent"));
  const natural = agents.select("agent", ...personKey(seed)).filter(col("person_type").eq("F"));
  const livesAbroad = agentIs("abroad", 10, [SHOWCASE.documented, SHOWCASE.undocumented], seed);
  const holders = (paper: string, percent: number): DataFrame =>
    natural.filter(livesAbroad.and(agentIs(paper, percent, [SHOWCASE.documented], seed)));

  // A document lasts a year. A fifth have expired, and a third follow an older one.
  function documents(paper: string): DataFrame {
    const start = dice
      .roll(`${paper} start`, 300)
      .minus(when(agentIs(`${paper} expired`, 20, [], seed), 400).otherwise(0));
    const issued = (rows: DataFrame, from: Column): DataFrame =>
      rows.select(
        "person_type",
        "person",
        ...named({
          valid_from: daysAfter(day("2025-05-01"), from),
          valid_to: daysAfter(day("2025-05-01"), from.plus(364)),
        }),
      );
    const renewed = holders(paper, 65).filter(dice.chance(`${paper} renewed`, 33));
    return issued(holders(paper, 65), start).unionByName(issued(renewed, start.minus(365)));
  }

  const country = when(livesAbroad, dice.oneOf("country", ["PT", "FR", "DE", "GB", "NA"])).otherwise("ES");
  return {
    persons: natural.select("person_type", "person", country.alias("country")),
    tax_certificates: holders("tax certificate", 80).select("person_type", "person"),
    residence_certificates: documents("residence"),
    sworn_statements: documents("statement"),
  };
}

/** Each rate has an expired twin. */
function taxRates(spark: SparkSession): DataFrame {
  const rows = RATES.flatMap(([tax_type, tax_id, percent, expiredPercent]) => [
    { tax_type, tax_id, percent: expiredPercent, valid_from: "2010-01-01", valid_to: "2015-12-31" },
    { tax_type, tax_id, percent, valid_from: "2016-01-01" },
  ]);
  const types = { tax_type: "string", tax_id: "string", percent: "decimal(7,4)", valid_from: "date", valid_to: "date" };
  return spark
    .createDataFrame(
      rows,
      Object.entries(types).map(([name, type]) => ({ name, type })),
    )
    .coalesce(1);
}

function accrualFacts(seed: number): Record<string, Column> {
  const dice = new Dice(seed, col("accrual"));
  const cents = dice.roll("amount", 50_000).plus(100);
  return {
    concept: dice.oneOf("concept", ["ACCOUNTS", "FUNDS", "INSURANCE", "MORTGAGES"]),
    amount: fromCents(when(dice.chance("clawback", 3), cents.negate()).otherwise(cents)),
    date: daysAfter(day("2026-03-01"), dice.roll("day", 31)),
  };
}
