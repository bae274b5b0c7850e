import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadConfig } from "#config";
import { installed, SAIL, SPARK, sparkHome, startRedis, startSail, startSpark } from "#embedded";
import { startS3 } from "./s3.ts";

/** Other tools' readers and writers, which our files are tried against. */
const PYTHON_TOOLS = {
  title: "deltalake, PyArrow and two workbook libraries",
  name: "deltalake",
  version: "1.7.0",
  companions: ["pyarrow", "openpyxl==3.1.5", "xlsxwriter==3.3.6"],
};

const SMALL_SPARK = {
  memory: "3g",
  overrides: {
    "spark.sql.shuffle.partitions": 2,
    // On thousands of small queries, Java's optimising compiler costs more than it saves.
    "spark.driver.extraJavaOptions": "-XX:+UseParallelGC -Xms3g -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=512m",
  },
};

/** One Redis, one S3 server, one Sail and one Spark for all tests. TEST_ENGINES=sail leaves Spark out, for a quick run. */
export default async function setup(project) {
  const scratch = mkdtempSync(join(tmpdir(), "cuadre-test-"));
  const { cache } = await loadConfig({});
  const tools = { cache, logs: scratch, notify: console.error };
  const withSpark = process.env.TEST_ENGINES !== "sail";
  // Many images set this, and every Python that a test starts would then compile its libraries again.
  delete process.env.PYTHONDONTWRITEBYTECODE;
  const [s3, pythonTools] = await Promise.all([
    startS3(tools),
    ...[PYTHON_TOOLS, SAIL, ...(withSpark ? [SPARK] : [])].map((wanted) => installed(wanted, tools)),
  ]);
  const host = { ...tools, s3: s3.settings };
  const servers = await Promise.all([
    startRedis(host),
    startSail(host),
    ...(withSpark ? [startSpark(host, SMALL_SPARK)] : []),
  ]);
  const [redis, sail, spark] = servers.map(({ url }) => url);
  const python = join(pythonTools, "bin", "python");
  project.provide("parts", {
    scratch,
    s3: s3.settings,
    python,
    redis,
    sail,
    spark,
    sparkHome: spark && (await sparkHome(host)),
  });

  return async () => {
    await Promise.all([s3, ...servers].map((server) => server.stop()));
    rmSync(scratch, { recursive: true, force: true });
  };
}
