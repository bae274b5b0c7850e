import { readdir, writeFile } from "node:fs/promises";
import { availableParallelism, totalmem } from "node:os";
import { join } from "node:path";
import { temporaryFolder } from "./child.ts";
import { DELTA_JAR, installed, SPARK } from "./packages.ts";
import { S3_JARS, s3Environment, sparkS3Settings } from "./s3.ts";
import { type EngineOptions, type Host, LOOPBACK, portOf, type Server, startServer } from "./server.ts";
import { findJava } from "./tools.ts";

const MIB = 1024 * 1024;
const JAVA_OPTIONS = [
  "-XX:+UseParallelGC",
  // Spark turns a scan and all that follows it into one method, which Java would otherwise only interpret.
  "-XX:-DontCompileHugeMethods",
  "-XX:+IgnoreUnrecognizedVMOptions",
  "-XX:+UseTransparentHugePages",
];

/**
 * Spark's own launcher gives each session a class loader, for code that clients upload. Cuadre uploads none, and
 * without one a job reuses the code that Spark compiled for the jobs before it.
 */
const LAUNCHER = `
import threading
from pyspark.sql import SparkSession

spark = SparkSession.builder.config("spark.sql.artifact.isolation.enabled", False).getOrCreate()
spark._jvm.org.apache.spark.sql.connect.service.SparkConnectService.start(spark._jsc.sc())
threading.Event().wait()
`;

export async function sparkHome(host: Host): Promise<string> {
  const libraries = join(await installed(SPARK, host), "lib");
  const [python = ""] = await readdir(libraries);
  return join(libraries, python, "site-packages", "pyspark");
}

export interface SparkOptions extends EngineOptions {
  overrides?: Record<string, string | number>;
}

export async function startSpark(
  host: Host,
  { memory = defaultSparkMemory(), overrides, url }: SparkOptions = {},
): Promise<Server> {
  await findJava();
  const home = await sparkHome(host);
  const port = await portOf(url);
  const folder = temporaryFolder();
  const settings = {
    "spark.master": "local[*]",
    "spark.driver.memory": memory,
    "spark.driver.extraJavaOptions": `-Xms${memory} ${JAVA_OPTIONS.join(" ")}`,
    "spark.local.dir": folder,
    "spark.log.level": "WARN",
    "spark.pyspark.python": join(await installed(SPARK, host), "bin", "python"),
    "spark.sql.codegen.cache.maxEntries": 2_000,
    // Spark listens on every interface unless told.
    "spark.connect.grpc.binding.address": LOOPBACK,
    "spark.connect.grpc.binding.port": port,
    "spark.driver.bindAddress": LOOPBACK,
    "spark.driver.host": LOOPBACK,
    "spark.ui.enabled": false,
    "spark.jars.packages": [DELTA_JAR, ...(host.s3 ? S3_JARS : [])].join(),
    ...(host.s3 && sparkS3Settings(host.s3)),
    "spark.jars.ivy": join(host.cache, "ivy"),
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    // The defaults of 200 and 50 partitions are for clusters. On one machine the second adds seconds to each commit.
    "spark.sql.shuffle.partitions": 16 * availableParallelism(),
    "spark.sql.adaptive.advisoryPartitionSizeInBytes": "16m",
    "spark.databricks.delta.snapshotPartitions": 1,
    // Shuffles cross no network here.
    "spark.shuffle.compress": false,
    "spark.shuffle.checksum.enabled": false,
    "spark.shuffle.file.buffer": "256k",
    ...overrides,
  };
  const flags = Object.entries(settings).flatMap(([name, value]) => ["--conf", `${name}=${value}`]);
  const launcher = join(folder, "connect.py");
  await writeFile(launcher, LAUNCHER);
  host.notify("Starting Apache Spark…");
  return startServer(
    { name: "Apache Spark", url: `sc://${LOOPBACK}:${port}`, port },
    [join(home, "bin", "spark-submit"), ...flags, launcher],
    {
      folder,
      logFile: join(host.logs, "spark.log"),
      env: { SPARK_HOME: home, SPARK_LOCAL_IP: LOOPBACK, ...s3Environment(host.s3) },
    },
  );
}

function defaultSparkMemory(): string {
  const available = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return `${Math.max(1024, Math.floor(available / MIB / 3))}m`;
}
