// APIs, workers, Redis and an engine as separate processes, any of which a test can kill.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  closeSync,
  existsSync,
  fstatSync,
  ftruncateSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { join } from "node:path";
import { parquetReadObjects } from "hyparquet";
import { Redis } from "ioredis";
import { vi } from "vitest";
import { loadConfig } from "#config";
import { hasEnded } from "#contract";
import { freePort, startRedis, startSail, startSpark } from "#embedded";
import { PLAIN_ENV } from "#test/cli";
import { CHECKOUT, folderWith } from "#test/files";
import { parts } from "#test/parts";
import { openRelay } from "#test/relays";

export const until = (condition) => vi.waitUntil(condition, { timeout: 150_000, interval: 25 });

/** `engine` is `sail` or `spark` for one of the deployment's own, or the URL of one that it must not kill. */
export async function deploy({ engine: wanted = parts.sail, hasSmallDisk = false, settings } = {}) {
  const home = folderWith();
  const lake = folderWith();
  const disk = hasSmallDisk ? smallDisk(lake) : undefined;
  const host = { cache: (await loadConfig({})).cache, logs: home, notify() {} };
  const sparkSettings = { memory: "2g", overrides: { "spark.sql.shuffle.partitions": 2 } };
  const startEngine = (url) => ({ sail: startSail, spark: startSpark })[wanted]?.(host, { url, ...sparkSettings });
  let engine = await startEngine();
  let redis = await startRedis(host, { dataFolder: join(home, "redis") });
  const relay = await openRelay(engine?.url ?? wanted);
  const jobTypes = [join(import.meta.dirname, "payouts.mjs")];
  writeFileSync(
    join(home, "cuadre.yaml"),
    JSON.stringify({ lake, engine: relay.url, redis: redis.url, leaseSeconds: 2, jobTypes, ...settings }),
  );

  const processes = new Set();
  let trap = null;
  async function start(role, port) {
    port ??= await freePort();
    const preload = role === "worker" ? ["--import", join(import.meta.dirname, "tripwire.mjs")] : [];
    const child = spawn(process.execPath, [...preload, join(CHECKOUT, "bin/cuadre.js"), role, "--port", String(port)], {
      cwd: home,
      env: PLAIN_ENV,
      stdio: ["ignore", "pipe", "pipe", ...(role === "worker" ? ["ipc"] : [])],
    });
    const self = { child, role, port, url: `http://127.0.0.1:${port}`, log: "", exited: once(child, "exit") };
    self.kill = async (signal = "SIGKILL") => {
      processes.delete(self);
      child.kill(signal);
      return (await self.exited)[0];
    };
    processes.add(self);
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (self.log += text));
    child.on("message", ({ moment, number }) => {
      const release = () => child.send(number, () => {});
      if (trap?.moment !== moment) return release();
      trap.spring({ worker: self, release });
      trap = null;
    });
    await until(() => self.log.includes("Cuadre is up") || child.exitCode !== null);
    if (child.exitCode !== null) throw new Error(self.log);
    return self;
  }

  const running = (role) => [...processes].filter((other) => other.role === role);
  async function call(path, init, api = running("api")[0]) {
    const response = await fetch(`${api.url}/v1/${path}`, init);
    if (!response.ok) throw new Error(`${response.status} ${await response.text()}`);
    return response.json();
  }
  const post = (path, body, headers, api) =>
    call(
      path,
      { method: "POST", body: JSON.stringify(body ?? {}), headers: { "content-type": "application/json", ...headers } },
      api,
    );

  return {
    home,
    lake,
    disk,
    relay,
    start,
    running,
    call,
    post,
    upload: async (text, book = "default") =>
      (await call(`uploads?name=a.csv&book=${book}`, { method: "POST", body: text })).uri,
    ended: (id) => until(() => call(`jobs/${id}`).then((status) => hasEnded(status) && status)),
    /** Gives the first worker to reach the moment, which is held there until released. */
    holdAt: (moment) => new Promise((spring) => (trap = { moment, spring })),
    async killEngine() {
      await engine.stop();
      return async () => (engine = await startEngine(engine.url));
    },
    async killRedis() {
      await redis.stop();
      return async () => (redis = await startRedis(host, { url: redis.url, dataFolder: join(home, "redis") }));
    },
    async emptyRedis() {
      const client = new Redis(redis.url);
      await client.flushall().finally(() => client.disconnect());
    },
    async stop() {
      await Promise.all([...[...processes].map(({ kill }) => kill()), engine?.stop(), redis.stop()]);
      relay.close();
      disk?.unmount();
    },
  };
}

/** A real file system that can be filled. Undefined where this user may not mount one. */
function smallDisk(folder) {
  try {
    execFileSync("mount", ["-t", "tmpfs", "-o", "size=128m", "tmpfs", folder], { stdio: "ignore" });
  } catch {
    return undefined;
  }
  const ballast = join(folder, "ballast");
  return {
    fill(roomBytes = 0) {
      const [file, block] = [openSync(ballast, "a"), Buffer.alloc(2 ** 20)];
      try {
        for (;;) writeSync(file, block);
      } catch (error) {
        if (error.code !== "ENOSPC") throw error;
      } finally {
        ftruncateSync(file, Math.max(fstatSync(file).size - roomBytes, 0));
        closeSync(file);
      }
    },
    free: () => rmSync(ballast),
    unmount: () => execFileSync("umount", ["--lazy", folder]),
  };
}

/** A Delta table's rows, from its log and files, with no engine and none of Cuadre's code. */
export async function rowsInDelta(table) {
  const log = join(table, "_delta_log");
  const live = new Map();
  for (const name of existsSync(log)
    ? readdirSync(log)
        .filter((other) => /^\d+\.json$/.test(other))
        .sort()
    : []) {
    for (const { add, remove } of readFileSync(join(log, name), "utf8").trim().split("\n").map(JSON.parse)) {
      if (add) live.set(add.path, add.partitionValues);
      if (remove) live.delete(remove.path);
    }
  }
  const files = [...live].map(async ([path, partition]) => {
    const file = new Uint8Array(readFileSync(join(table, decodeURIComponent(path)))).buffer;
    return (await parquetReadObjects({ file })).map((row) => ({ ...row, ...partition }));
  });
  return (await Promise.all(files)).flat();
}
