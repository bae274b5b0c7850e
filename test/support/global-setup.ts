import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadConfig } from "#config";
import { installed, sparkHome, startRedis, startSail, startSpark } from "#runtime";

const DELTA_READER = { title: "deltalake", name: "deltalake[pyarrow]", version: "1.7.0" };

const SMALL_SPARK = { memory: "3g", overrides: { "spark.sql.shuffle.partitions": 2 } };

/** One Redis, one Sail and one Spark for all tests. TEST_ENGINES=sail leaves Spark out, for a quick run. */
export default async function setup(project) {
  const scratch = mkdtempSync(join(tmpdir(), "cuadre-test-"));
  const { cache } = await loadConfig({});
  const host = { cache, logs: scratch, notify: console.error };
  const withSpark = process.env.TEST_ENGINES !== "sail";
  const [deltaReader, ...servers] = await Promise.all([
    installed(DELTA_READER, host),
    startRedis(host),
    startSail(host),
    ...(withSpark ? [startSpark(host, SMALL_SPARK)] : []),
  ]);
  const [redis, sail, spark] = servers.map(({ url }) => url);
  const python = join(deltaReader, "bin", "python");
  project.provide("parts", { scratch, python, redis, sail, spark, sparkHome: spark && (await sparkHome(host)) });

  return async () => {
    await Promise.all(servers.map((server) => server.stop()));
    rmSync(scratch, { recursive: true, force: true });
  };
}
