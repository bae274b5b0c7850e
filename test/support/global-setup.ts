import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadConfig } from "#config";
import { installed, LOOPBACK, sparkHome, startRedis, startSail, startSpark } from "#embedded";
import { s3Settings, startMoto } from "./moto.ts";

const PYTHON_TOOLS = {
  title: "deltalake, PyArrow and two workbook libraries",
  name: "deltalake",
  version: "1.7.0",
  companions: ["pyarrow", "openpyxl==3.1.5", "xlsxwriter==3.3.6"],
};

const JAVA_OPTIONS = [
  // On thousands of small queries, Java's optimising compiler costs more than it saves.
  "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=512m",
  // Java would otherwise collect the whole heap again and again while it loads Spark's classes.
  "-XX:+UseParallelGC -Xms3g -XX:MetaspaceSize=512m",
  // Verifying Spark's thousands of classes only slows each start.
  "-XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote",
];

const SMALL_SPARK = {
  memory: "3g",
  overrides: {
    "spark.sql.shuffle.partitions": 2,
    "spark.driver.extraJavaOptions": JAVA_OPTIONS.join(" "),
    // Spark prints each plan several times, for a page that nobody opens here.
    "spark.sql.ui.explainMode": "simple",
  },
};

/** It interprets its plans, and plans each once. On a few rows that is quicker. The tier `spark` has the usual settings. */
const PLAIN_SPARK = {
  ...SMALL_SPARK,
  overrides: {
    ...SMALL_SPARK.overrides,
    "spark.sql.adaptive.enabled": false,
    "spark.sql.codegen.wholeStage": false,
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    "spark.sql.constraintPropagation.enabled": false,
    "spark.sql.maxPlanStringLength": 100,
  },
};

/** Starts each part when a test file first imports it, so that a run pays only for what its files use. */
export default async function setup(project) {
  const scratch = mkdtempSync(join(tmpdir(), "cuadre-test-"));
  const { cache } = await loadConfig({});
  const host = { cache, logs: scratch, notify: console.error, s3: await s3Settings() };
  // Many images set this, and every Python that a test starts would then compile its libraries again.
  delete process.env.PYTHONDONTWRITEBYTECODE;
  const servers = [];
  const urlOf = (server) => servers.push(server) && server.url;
  const parts = {
    redis: () => startRedis(host).then(urlOf),
    sail: () => startSail(host).then(urlOf),
    s3: () => startMoto(host).then(urlOf),
    // Amazon's libraries are most of what Spark would fetch and load.
    spark: () => startSpark({ ...host, s3: undefined }, PLAIN_SPARK).then(urlOf),
    "spark-with-s3": () => startSpark(host, SMALL_SPARK).then(urlOf),
    "spark-home": () => sparkHome(host),
    python: async () => join(await installed(PYTHON_TOOLS, host), "bin", "python"),
  };

  const starting = {};
  const starter = createServer(({ url }, response) => {
    const name = url.slice(1);
    starting[name] ??= parts[name]();
    starting[name].then(
      (found) => response.end(JSON.stringify(found)),
      (error) => response.writeHead(500).end(error.message),
    );
  }).listen(0, LOOPBACK);
  await once(starter, "listening");
  project.provide("starter", `http://${LOOPBACK}:${starter.address().port}`);
  project.provide("scratch", scratch);
  project.provide("s3", host.s3);

  return async () => {
    starter.close();
    await Promise.allSettled(Object.values(starting));
    await Promise.all(servers.map((server) => server.stop()));
    rmSync(scratch, { recursive: true, force: true });
  };
}
