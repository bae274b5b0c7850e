// The parts that a command needs: the configured ones, or embedded ones that it starts and stops.
import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Config } from "#config";
import { Refusal } from "#contract";
import { type Host, type Server, startRedis, startSail, startSpark, temporaryFolder } from "#embedded";
import { Engine, isPlainPath } from "#engine";
import { Keyring, Lake } from "#lake";
import { isInBucket, Storage } from "#storage";
import type { Lifetime } from "../lifetime.ts";
import { note } from "../terminal/output.ts";

const RESTART_MS = 500;

function hostOf({ cache, home, s3 }: Config): Host {
  return { cache, s3, logs: join(home, "logs"), notify: note };
}

export function isEmbedded({ engine }: Config): boolean {
  return engine === "sail" || engine === "spark";
}

export function openLake(config: Config, lifetime: Lifetime): Lake {
  const { lake: root, retentionDays } = config;
  const engineRoot = isInBucket(root) ? root : pathForEngine(root, config, lifetime);
  return new Lake({
    root,
    engineRoot,
    retentionDays,
    storage: new Storage(config.s3),
    keys: new Keyring(config.encryptionKey, config.oldEncryptionKeys),
  });
}

/** An embedded engine reaches a folder with spaces, accents or brackets in its path through a link. */
export function pathForEngine(folder: string, config: Config, lifetime: Lifetime): string {
  if (isPlainPath(folder) || !isEmbedded(config)) return folder;
  const links = temporaryFolder();
  lifetime.defer(() => rmSync(links, { recursive: true }));
  mkdirSync(folder, { recursive: true });
  symlinkSync(folder, join(links, "folder"));
  return join(links, "folder");
}

export interface RestartOptions {
  /** Given by a service, whose embedded parts are started again when they die. A single command stops instead. */
  onRestart?(part: string, logTail: string): void;
}

export async function openEngine(config: Config, lifetime: Lifetime, restart: RestartOptions = {}): Promise<Engine> {
  if (!isEmbedded(config)) return new Engine(config.engine);
  const [start, memory] = config.engine === "sail" ? [startSail, config.sailMemory] : [startSpark, config.sparkMemory];
  return new Engine(await own((url) => start(hostOf(config), { url, memory }), lifetime, restart));
}

/** Gives Redis's URL. An embedded one keeps its data in `dataFolder`, if given. */
export async function openRedis(
  config: Config,
  lifetime: Lifetime,
  { dataFolder, ...restart }: RestartOptions & { dataFolder?: string } = {},
): Promise<string> {
  return config.redis ?? own((url) => startRedis(hostOf(config), { url, dataFolder }), lifetime, restart);
}

async function own(
  start: (url?: string) => Promise<Server>,
  lifetime: Lifetime,
  { onRestart }: RestartOptions,
): Promise<string> {
  let server = await lifetime.unlessStopped(start());
  lifetime.defer(() => server.stop());
  async function keepUp(): Promise<void> {
    for (;;) {
      await server.exited;
      if (lifetime.signal.aborted) return;
      if (!onRestart)
        throw new Refusal("unavailable", `${server.name} stopped unexpectedly. Its log ends:\n${server.logTail()}`);
      onRestart(server.name, server.logTail());
      await sleep(RESTART_MS, undefined, { signal: lifetime.signal });
      server = await start(server.url);
    }
  }
  keepUp().catch((error: Error) => lifetime.stop(error));
  return server.url;
}
