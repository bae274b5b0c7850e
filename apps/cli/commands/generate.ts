import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";
import { type ConfigFlags, loadConfig } from "#config";
import { parseOrRefuse, Refusal } from "#contract";
import { findJobType } from "#submissions";
import { makeOutputFolder } from "../download.ts";
import type { Lifetime } from "../lifetime.ts";
import { loadJobTypes } from "../local/job-types.ts";
import { openEngine, pathForEngine } from "../local/parts.ts";
import { writeSamples } from "../samples.ts";
import { note, print, shellWord } from "../terminal/output.ts";

const generateFlags = z.object({
  out: z.string(),
  scale: z.coerce.number("give a number above 0").positive("give a number above 0").max(1e9),
  seed: z.coerce.number("give a whole number").int("give a whole number"),
  format: z.enum(["csv", "parquet"]),
});

export async function generate(lifetime: Lifetime, type: string, flags: ConfigFlags): Promise<number> {
  const config = await loadConfig(flags);
  const { sample, inputs } = findJobType(await loadJobTypes(config), type);
  if (!sample) throw new Refusal("invalid_request", `${type} has no sample data. Give its definition a \`sample\`.`);
  const { out, format, ...options } = parseOrRefuse(generateFlags, flags);
  const taken = inputs.map(({ name }) => join(out, name)).find(existsSync);
  if (taken) throw new Refusal("conflict", `${taken} already exists. Remove it, or choose another --out.`);
  await makeOutputFolder(out);

  const folder = resolve(out);
  const target = { folder, engineFolder: pathForEngine(folder, config, lifetime), format };
  await writeSamples(await openEngine(config, lifetime), sample, options, target, lifetime.signal);
  note(`Wrote sample inputs to ${out}. Run them with:`);
  print(`cuadre run ${type} --period ${sample.period} --input ${shellWord(out)}`);
  return 0;
}
