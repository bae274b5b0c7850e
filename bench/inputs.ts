import { createWriteStream } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Benchmark, Variant } from "./harness.ts";

/** They take a gigabyte. */
const TAPS = 10_500_000;
const TAPS_PER_PASS = 20;
const TAPS_PER_WRITE = 10_000;
const MARCH = { startMs: Date.UTC(2026, 2, 1), lengthMs: 31 * 86_400_000 };
const HEADER =
  "pass_id,price,transaction_id,validated_at,operator,passengers,pass_type,is_transfer,product,sold_at,line";
const OPERATORS = ["TITSA", "Tranvía", "Güímar Bus"];
const PRODUCTS = [
  ["38.00", "MONTH"],
  ["30.00", "YOUTH"],
  ["19.95", "SENIOR"],
  ["9.50", "WEEK"],
] as const;

const asIs = (lines: string): string => lines;
const asSpanishExcel = (lines: string): string =>
  lines
    .replaceAll(",", ";")
    .replaceAll(".", ",")
    .replace(/(\d{4})-(\d\d)-(\d\d)/g, "$3/$2/$1")
    .replaceAll("\n", "\r\n");

/** The same taps in each. These accents have the same bytes in Latin-1 as in Windows-1252. */
const FILES = {
  "clean.csv": { share: 1, encoding: "utf8", spell: asIs },
  "tenth.csv": { share: 0.1, encoding: "utf8", spell: asIs },
  "windows-1252.csv": { share: 1, encoding: "latin1", spell: asIs },
  "spanish.csv": { share: 1, encoding: "latin1", spell: asSpanishExcel },
} as const;

function tapLine(tap: number, taps: number): string {
  const roll = Math.imul(tap ^ (tap >>> 7), 0x9e3779b1) >>> 1;
  const pass = roll % Math.ceil(taps / TAPS_PER_PASS);
  const time = (milliseconds: number): string => new Date(milliseconds).toISOString().slice(0, 19).replace("T", " ");
  const [price, product] = PRODUCTS[pass % PRODUCTS.length] ?? [];
  const ride = [time(MARCH.startMs + (tap / taps) * MARCH.lengthMs), OPERATORS[(roll >>> 8) % 3], roll % 13 ? 1 : 2];
  const sale = [product, time(MARCH.startMs - (pass % 432_000) * 1000)];
  return `${[1_000_000 + pass, price, tap, ...ride, "period", roll % 11 === 0, ...sale, `L${roll % 19}`].join()}\n`;
}

function* blocksOf(taps: number): Generator<string> {
  yield `${HEADER}\n`;
  for (let first = 0; first < taps; first += TAPS_PER_WRITE) {
    yield Array.from({ length: Math.min(TAPS_PER_WRITE, taps - first) }, (_, at) => tapLine(first + at, taps)).join("");
  }
}

function reading(name: string, file: keyof typeof FILES, more: Partial<Variant>): Variant {
  const job = ["compensation", "--period", "2026-03", "--param", "ledger=false", "--dry-run"];
  return {
    name,
    step: "validations",
    args: (folder) => [...job, "--input", `validations=${join(folder, file)}`],
    ...more,
  };
}

export const inputs: Benchmark = {
  defaultScale: 1,
  size: (scale) => `${scale} GB of CSV`,

  async generate(folder, scale) {
    await mkdir(folder, { recursive: true });
    for (const [name, { share, encoding, spell }] of Object.entries(FILES)) {
      function* content(): Generator<Buffer> {
        for (const lines of blocksOf(Math.ceil(TAPS * scale * share))) yield Buffer.from(spell(lines), encoding);
      }
      await pipeline(content, createWriteStream(join(folder, name)));
    }
  },

  baselineName: "bare read",
  baseline: (spark, folder) =>
    spark.read
      .schema(HEADER.split(",").map((name) => ({ name, type: "string" })))
      .option("header", true)
      .csv(join(folder, "clean.csv")),

  variants: [
    reading("clean", "clean.csv", { targets: { sail: 2, spark: 2 } }),
    reading("clean, a tenth of the size", "tenth.csv", { isSmaller: true }),
    reading("Windows-1252", "windows-1252.csv", { targets: { sail: 3, spark: 3 } }),
    reading("Windows-1252, semicolons, decimal commas, day first", "spanish.csv", {}),
  ],
};
