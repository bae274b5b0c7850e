// The parts that a command needs: the configured ones, or embedded ones that it starts and stops.
import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import type { Config } from "#config";
import { Refusal } from "#contract";
import { Engine, isPlainPath } from "#engine";
import { Keyring, Lake } from "#lake";
import { type Host, type Server, startRedis, startSail, startSpark, temporaryFolder } from "#runtime";
import { isInBucket, Storage } from "#storage";
import type { Lifetime } from "../lifetime.ts";
import { note } from "../terminal/output.ts";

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

export async function openEngine(config: Config, lifetime: Lifetime): Promise<Engine> {
  if (!isEmbedded(config)) return new Engine(config.engine);
  const host = hostOf(config);
  return new Engine(
    await own(config.engine === "sail" ? startSail(host) : startSpark(host, { memory: config.sparkMemory }), lifetime),
  );
}

/** Gives Redis's URL. An embedded one keeps its data in `dataFolder`, if given. */
export async function openRedis(config: Config, lifetime: Lifetime, dataFolder?: string): Promise<string> {
  return config.redis ?? own(startRedis(hostOf(config), dataFolder), lifetime);
}

async function own(starting: Promise<Server>, lifetime: Lifetime): Promise<string> {
  const server = await lifetime.unlessStopped(starting);
  lifetime.defer(server.stop);
  void server.exited.then(() => {
    if (lifetime.signal.aborted) return;
    lifetime.stop(
      new Refusal("unavailable", `${server.name} stopped unexpectedly. Its log ends:\n${server.logTail()}`),
    );
  });
  return server.url;
}
