import { rm } from "node:fs/promises";
import { join } from "node:path";
import { type ConfigFlags, loadConfig } from "#config";
import { temporaryFolder } from "#embedded";
import { jobTypes } from "#jobs";
import type { Lifetime } from "../lifetime.ts";
import { borrowService } from "../local/borrowed-service.ts";
import { Home } from "../local/home.ts";
import { openEngine, openLake, pathForEngine } from "../local/parts.ts";
import { writeSamples } from "../samples.ts";
import { note, print } from "../terminal/output.ts";
import { stayUp } from "./serve.ts";
import { submit } from "./submit.ts";

const DEMO_BOOK = "demo";

export async function demo(lifetime: Lifetime, flags: ConfigFlags): Promise<number> {
  const config = await loadConfig({ port: 0, ...flags });
  const { isOwn, ...service } = await borrowService(config, lifetime);
  const { url } = service;
  const staysUp = isOwn && process.stdout.isTTY;
  if (staysUp) await new Home(config.home, lifetime).advertise(url);

  // The samples are uploaded from this machine, whose disk a cluster may not see.
  const local = { ...config, engine: "sail", home: temporaryFolder() };
  lifetime.defer(() => rm(local.home, { recursive: true, force: true }));
  const engine = await openEngine(local, lifetime);
  for (const { type, sample, needsMllib } of jobTypes) {
    // Apache Spark needs Java, and minutes to install.
    if (!sample || needsMllib) continue;
    const folder = join(local.home, type);
    const target = { folder, engineFolder: pathForEngine(folder, local, lifetime), format: "csv" as const };
    await writeSamples(engine, sample, { scale: 1, seed: 1 }, target, lifetime.signal);

    note(`\nSubmitting a sample ${type} job to ${url}/v1/jobs…`);
    const code = await submit(lifetime, type, {
      ...service,
      wait: true,
      book: DEMO_BOOK,
      period: sample.period,
      input: [target.folder],
    });
    if (code !== 0) return code;
  }
  print(`\nThe Delta tables are in ${openLake(config, lifetime).files.at(DEMO_BOOK).location}.`);
  return staysUp ? stayUp(lifetime, url) : 0;
}
