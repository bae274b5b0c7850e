import { rm } from "node:fs/promises";
import { type ConfigFlags, loadConfig } from "#config";
import { jobTypes } from "#jobs";
import { layout } from "#lake";
import type { Lifetime } from "../lifetime.ts";
import { Home } from "../local/home.ts";
import { openEngine, openLake } from "../local/parts.ts";
import { startService } from "../local/service.ts";
import { writeSamples } from "../samples.ts";
import { note, print } from "../terminal/output.ts";
import { stayUp } from "./serve.ts";
import { submit } from "./submit.ts";

const DEMO_BOOK = "demo";

export async function demo(lifetime: Lifetime, flags: ConfigFlags): Promise<number> {
  // Any free port will do, and the service's log would drown the results.
  const config = { ...(await loadConfig({ port: 0, ...flags })), logLevel: "warn" as const };
  const home = new Home(config.home, lifetime);
  const running = await home.takeOrFindService();
  const { url, engine } = running
    ? { url: running, engine: await openEngine(config, lifetime) }
    : await startService(config, { api: true, worker: true }, home, lifetime);

  const { files } = openLake(config, lifetime);
  for (const definition of jobTypes) {
    const { type, sample } = definition;
    const scratch = layout.scratch();
    const target = { folder: files.path(scratch), engineFolder: files.enginePath(scratch), format: "csv" as const };
    lifetime.defer(() => rm(target.folder, { recursive: true, force: true }));
    await writeSamples(engine, definition, { scale: 1, seed: 1 }, target, lifetime.signal);

    note(`\nSubmitting a sample ${type} job to ${url}/v1/jobs…`);
    const code = await submit(lifetime, type, {
      url,
      wait: true,
      book: DEMO_BOOK,
      period: sample.period,
      input: [target.folder],
    });
    if (code !== 0) return code;
  }
  print(`\nThe Delta tables are in ${files.path(DEMO_BOOK)}.`);
  return process.stdout.isTTY && !running ? stayUp(lifetime, url) : 0;
}
