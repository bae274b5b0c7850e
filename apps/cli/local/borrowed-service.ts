import { type Config, hashOfSecret, newSecret } from "#config";
import { EVERY_BOOK, LOCAL_USER } from "#contract";
import { LOOPBACK } from "#embedded";
import type { ServiceFlags } from "../client/http.ts";
import type { Lifetime } from "../lifetime.ts";
import { Home } from "./home.ts";
import { startService } from "./service.ts";

/** The service that is up in the home, or else one that lasts as long as the command. */
export async function borrowService(config: Config, lifetime: Lifetime): Promise<ServiceFlags & { isOwn: boolean }> {
  const home = new Home(config.home, lifetime);
  const running = await home.takeOrFindService();
  if (running) return { url: running, isOwn: false };

  // Where keys are configured, it also knows one that only this command has.
  const apiKey = newSecret();
  const own = { ...LOCAL_USER, books: [EVERY_BOOK], hash: hashOfSecret(apiKey) };
  const apiKeys = config.apiKeys.length > 0 ? [...config.apiKeys, own] : [];
  // The service's log would drown the results.
  const settings = { ...config, apiKeys, host: LOOPBACK, logLevel: "warn" as const };
  const url = await startService(settings, { api: true, worker: true, isBorrowed: true }, home, lifetime);
  return { url, apiKey, isOwn: true };
}
