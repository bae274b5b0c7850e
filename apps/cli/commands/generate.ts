import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";
import { type ConfigFlags, loadConfig } from "#config";
import { parseOrRefuse, Refusal } from "#contract";
import { jobTypes } from "#jobs";
import { findJobType } from "#service";
import { makeOutputFolder } from "../download.ts";
import type { Lifetime } from "../lifetime.ts";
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
  const definition = findJobType(jobTypes, type);
  const { out, format, ...options } = parseOrRefuse(generateFlags, flags);
  const taken = definition.inputs.map(({ name }) => join(out, name)).find(existsSync);
  if (taken) throw new Refusal("conflict", `${taken} already exists. Remove it, or choose another --out.`);
  await makeOutputFolder(out);

  const folder = resolve(out);
  const target = { folder, engineFolder: pathForEngine(folder, config, lifetime), format };
  await writeSamples(await openEngine(config, lifetime), definition, options, target, lifetime.signal);
  note(`Wrote sample inputs to ${out}. Run them with:`);
  print(`cuadre run ${type} --period ${definition.sample.period} --input ${shellWord(out)}`);
  return 0;
}
