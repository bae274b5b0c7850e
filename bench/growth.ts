// How compensation's time, with its ledger, follows the size and the shape of its input.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { type Host, type Server, startSail, startSpark } from "#embedded";
import { unionAll } from "#spark-connect";
import { argsOf, type Network, networkLog } from "./compensation.ts";
import { asParquet, generatedOnce, runCuadre } from "./harness.ts";

interface Case {
  name: string;
  months: Network[];
  /** The most that it should take, as a multiple of the first case. */
  target?: number;
  memory?: string;
}

function casesAt(taps: number): Case[] {
  const withHistory = Array.from({ length: 10 }, (_, monthsAgo) => ({ taps, monthsAgo }));
  return [
    { name: `${taps.toLocaleString("en")} taps`, months: [{ taps }] },
    { name: "ten times the taps", months: [{ taps: 10 * taps }], target: 12 },
    { name: "200 operators, three to a pass", months: [{ taps, operators: 200 }], target: 1.25 },
    { name: "all on one pass", months: [{ taps, passes: 1 }] },
    { name: "with nine earlier months of passes that no longer ride", months: withHistory },
    { name: "fifty times the taps, in 4 GB", months: [{ taps: 50 * taps }], memory: "4g" },
  ];
}

export async function benchmarkGrowth(
  engine: string,
  scale: number,
  data: string,
  scratch: string,
  host: Host,
): Promise<void> {
  console.log(`\ngrowth, ${engine}`);
  const start = engine === "sail" ? startSail : startSpark;
  const shared = await start(host);
  let first: number | undefined;
  try {
    for (const [number, { name, months, target, memory }] of casesAt(Math.ceil(1_000_000 * scale)).entries()) {
      const generate = asParquet((spark) => ({
        validations: unionAll(months.map((month) => networkLog(spark, month))),
      }));
      const folder = await generatedOnce(join(data, `growth-${scale}-${number}`), (partial) =>
        generate(partial, scale, host),
      );
      const capped = memory ? await start(host, { memory }) : undefined;
      const run = () => runCuadre([...argsOf(folder), "--engine", (capped ?? shared).url], scratch);
      if (number === 0) await run();
      let peak = "";
      const { seconds } = await run().finally(async () => {
        if (capped) peak = await peakMemoryOf(capped).finally(capped.stop);
      });
      first ??= seconds;
      const verdict = target ? ` (${seconds / first <= target ? "within" : "MISSES"} ${target}×)` : "";
      console.log(`  ${name}: ${seconds.toFixed(1)} s, ${(seconds / first).toFixed(2)}×${verdict}${peak}`);
    }
  } finally {
    await shared.stop();
  }
}

/** Only Linux tells it. */
async function peakMemoryOf({ pid }: Server): Promise<string> {
  const [, kilobytes] = /VmHWM:\s*(\d+)/.exec(await readFile(`/proc/${pid}/status`, "utf8").catch(() => "")) ?? [];
  return kilobytes ? `; the engine held at most ${(Number(kilobytes) / 2 ** 20).toFixed(1)} GB` : "";
}
