import { createWriteStream, readdirSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { RAW_COLUMNS } from "#jobs";
import { col, lit, sum, unionAll, when } from "#spark-connect";
import type { Benchmark } from "./harness.ts";

const CUSTOMERS = 150_000;
const MONTHS = 12;
const CUSTOMERS_PER_WRITE = 2_000;
/** Each month's files, and how many lines an invoice has in each on average: 12.26 million rows in 60 files. */
const FILES = [
  { kind: "FACT", name: "FACT_A", concepts: [0, 1], share: 1 },
  { kind: "FACT", name: "FACT_B", concepts: [2, 3], share: 1 },
  { kind: "REFA", name: "REFA", concepts: [0], share: 0.051 },
  { kind: "RECA", name: "RECA_A", concepts: [0, 1], share: 0.69 },
  { kind: "RECA", name: "RECA_B", concepts: [2, 3], share: 0.69 },
];
const ROWS = CUSTOMERS * MONTHS * FILES.reduce((total, { concepts, share }) => total + concepts.length * share, 0);
const KINDS = ["FACT", "REFA", "RECA"];

const mixed = (number: number): number => Math.imul(number ^ (number >>> 9), 0x9e3779b1) >>> 8;

function linesOf({ kind, concepts, share }: (typeof FILES)[number], month: number, customer: number): string {
  const invoice = customer * MONTHS + month;
  if (mixed(invoice) % 1000 >= share * 1000) return "";
  const dayOf = (day: number): string => `2024${String(month + 1).padStart(2, "0")}${day}`;
  const amountOf = (concept: number): number => (kind === "REFA" ? -500 : 1000 + (mixed(invoice + concept) % 30_000));
  const place = [1 + (customer % 22), customer % 5, 8].map((code) => String(code).padStart(3, "0"));
  const lines = concepts.map((concept) => {
    const who = [dayOf(kind === "FACT" ? 10 : 25), 11, 1_000_000 + customer, 6_000_000 + customer, 1, month + 1];
    const what = [dayOf(10), `TC0${customer % 4}`, `E${customer % 6}`, "EC012", `CC74${concept}`, amountOf(concept)];
    const rest = [dayOf(28), 50_000 + (invoice % 99_000), customer % 9 ? "NORTE" : "BAHÍA", ...place, 7e11 + invoice];
    return `${[...who, ...what, ...rest, ...(kind === "REFA" ? [] : [invoice % 900])].join("\t")}\n`;
  });
  return lines.join("");
}

export const reconciliation: Benchmark = {
  defaultScale: 1,
  size: (scale) => `${Math.round(ROWS * scale).toLocaleString("en")} raw rows`,

  async generate(folder, scale) {
    await mkdir(folder, { recursive: true });
    const customers = Math.ceil(CUSTOMERS * scale);
    for (const [month, file] of FILES.flatMap((each) =>
      Array.from({ length: MONTHS }, (_, at) => [at, each] as const),
    )) {
      function* content(): Generator<string> {
        for (let first = 0; first < customers; first += CUSTOMERS_PER_WRITE) {
          const length = Math.min(CUSTOMERS_PER_WRITE, customers - first);
          yield Array.from({ length }, (_, at) => linesOf(file, month, first + at)).join("");
        }
      }
      await pipeline(content, createWriteStream(join(folder, `${file.name}_${month + 1}.txt`)));
    }
  },

  baselineName: "bare pivot",
  baseline(spark, folder) {
    const ofKind = (kind: string) => {
      const names = kind === "REFA" ? RAW_COLUMNS.slice(0, -1) : RAW_COLUMNS;
      const paths = readdirSync(folder).flatMap((name) => (name.startsWith(kind) ? join(folder, name) : []));
      return spark.read
        .schema(names.map((name) => ({ name, type: name === "Importe" ? "double" : "string" })))
        .option("delimiter", "\t")
        .csv(...paths)
        .select("Simbolo_Var", "Nic", "F_FACT", "Importe", lit(kind).alias("kind"));
    };
    return unionAll(KINDS.map(ofKind))
      .groupBy("Simbolo_Var", "Nic", "F_FACT")
      .agg(...KINDS.map((kind) => sum(when(col("kind").eq(kind), col("Importe"))).alias(kind)));
  },

  inDuckDb: `select column18, column02, column06, ${KINDS.map((kind) => `sum(column11::double) filter (kind = '${kind}')`)}
    from (${KINDS.map((kind) => `select '${kind}' as kind, column18, column02, column06, column11 from read_csv('${kind}*', delim = '\t', header = false, all_varchar = true)`).join(" union all ")})
    group by all`,

  variants: [
    {
      name: "whole job",
      args: (folder) => ["reconciliation", "--period", "2024-12", "--input", `movements=${folder}`],
      targets: { sail: 2.5, spark: 1.5 },
    },
  ],
};
