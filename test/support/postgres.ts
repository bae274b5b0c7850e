import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { freePort, LOOPBACK } from "#embedded";

const DEBIAN = "/usr/lib/postgresql";
const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : [];
export const postgresFolder = [...process.env.PATH.split(delimiter), ...versions].find((folder) =>
  ["initdb", "postgres", "psql"].every((program) => existsSync(join(folder, program))),
);

/** A real PostgreSQL on loopback, whose settings are as unlike ours as they can be. */
export async function startPostgres() {
  const folder = mkdtempSync(join(tmpdir(), "cuadre-postgres-"));
  const password = "p@ss/wörd%";
  writeFileSync(join(folder, "password"), password);
  // It refuses to run as root.
  const idOf = (flag) => Number(execFileSync("id", [flag, "nobody"]));
  const user = process.getuid() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : {};
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder };
  const setup = [
    "-D",
    "data",
    "-U",
    "cuadre",
    "-A",
    "scram-sha-256",
    "--pwfile",
    "password",
    "-E",
    "UTF8",
    "--no-locale",
    "-N",
  ];
  execFileSync(join(postgresFolder, "initdb"), setup, options);

  const port = await freePort();
  const settings = ["datestyle=SQL,DMY", "timezone=Asia/Tokyo", "extra_float_digits=-3", "fsync=off"];
  const flags = [
    "-D",
    "data",
    "-h",
    LOOPBACK,
    "-p",
    String(port),
    "-k",
    "",
    ...settings.flatMap((pair) => ["-c", pair]),
  ];
  const server = spawn(join(postgresFolder, "postgres"), flags, options);
  await new Promise((resolve, reject) => {
    server.stderr.on("data", (text) => /ready to accept/.test(text) && resolve());
    server.on("exit", () => reject(new Error("PostgreSQL did not start.")));
  });
  const url = `postgres://cuadre@${LOOPBACK}:${port}/postgres`;
  const env = { ...process.env, PGPASSWORD: password, PGCLIENTENCODING: "UTF8" };
  return {
    connection: { type: "postgres", url, password },
    sql: (input) =>
      execFileSync(join(postgresFolder, "psql"), [url, "-XAtq", "-v", "ON_ERROR_STOP=1"], {
        input,
        env,
        encoding: "utf8",
      }),
    async stop() {
      server.kill("SIGQUIT");
      await once(server, "exit");
      rmSync(folder, { recursive: true });
    },
  };
}
