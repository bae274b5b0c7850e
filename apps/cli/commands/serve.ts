import { type ConfigFlags, loadConfig } from "#config";
import { Refusal } from "#contract";
import { type Lifetime, Stopped } from "../lifetime.ts";
import { Home } from "../local/home.ts";
import { startService } from "../local/service.ts";
import { print } from "../terminal/output.ts";

export async function up(lifetime: Lifetime, flags: ConfigFlags): Promise<number> {
  const config = await loadConfig(flags);
  const home = new Home(config.home, lifetime);
  const other = await home.takeOrFindService();
  if (other) throw new Refusal("conflict", `Cuadre is already up in this home, at ${other}. Use it, or give --home.`);
  const url = await startService(config, { api: true, worker: true }, home, lifetime);
  return stayUp(lifetime, url);
}

export async function serveRole(lifetime: Lifetime, role: "api" | "worker", flags: ConfigFlags): Promise<number> {
  const config = await loadConfig(role === "api" ? flags : { ...flags, workerPort: flags.port });
  if (!config.redis) {
    throw new Refusal("invalid_configuration", "The API and workers meet in Redis: set REDIS_URL, or use `cuadre up`.");
  }
  const home = new Home(config.home, lifetime);
  await home.share();
  const url = await startService(config, { api: role === "api", worker: role === "worker" }, home, lifetime);
  return stayUp(lifetime, url, role === "api" ? undefined : `see ${url}/readyz`);
}

export async function stayUp(
  lifetime: Lifetime,
  url: string,
  hint = `the console; the API's reference is at /docs`,
): Promise<number> {
  print(`Cuadre is up at ${url} (${hint}). Ctrl-C stops it.`);
  return lifetime.stopped().catch((reason: unknown) => {
    if (reason instanceof Stopped) return 0;
    throw reason;
  });
}
