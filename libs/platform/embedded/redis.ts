import { randomBytes } from "node:crypto";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { temporaryFolder } from "./child.ts";
import { installed, REDIS } from "./packages.ts";
import { type Host, LOOPBACK, portOf, type Restart, type Server, startServer } from "./server.ts";
import { findRedis } from "./tools.ts";

/** The system's own build where there is one; otherwise a copy that can be installed without root. */
export async function redisProgram(host: Host): Promise<string> {
  return (await findRedis())?.command ?? join(await installed(REDIS, host), "bin", "redis-server");
}

/** Its append-only file is kept in `dataFolder`; without one, it goes when Redis stops. */
export async function startRedis(
  host: Host,
  { dataFolder, url }: Restart & { dataFolder?: string } = {},
): Promise<Server> {
  const program = await redisProgram(host);
  const port = await portOf(url);
  const folder = temporaryFolder();
  if (dataFolder) await mkdir(dataFolder, { recursive: true });

  // Other users of the machine can reach loopback and read command lines, but not this file.
  const password = url ? new URL(url).password : randomBytes(24).toString("hex");
  const settings = join(folder, "redis.conf");
  await writeFile(settings, `requirepass ${password}\nappendonly yes\nsave ""\nmaxmemory-policy noeviction\n`, {
    mode: 0o600,
  });
  return startServer(
    { name: "Redis", url: `redis://:${password}@${LOOPBACK}:${port}`, port },
    [program, settings, "--bind", LOOPBACK, "--port", String(port), "--dir", dataFolder ?? folder],
    { folder, logFile: join(host.logs, "redis.log") },
  );
}
