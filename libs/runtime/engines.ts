import { readdir } from "node:fs/promises";
import { availableParallelism, totalmem } from "node:os";
import { join } from "node:path";
import { temporaryFolder } from "./child.ts";
import { DELTA_JAR, installed, SAIL, SPARK } from "./packages.ts";
import { S3_JARS, s3Environment, sparkS3Settings } from "./s3.ts";
import { type Host, LOOPBACK, portOf, type Restart, type Server, startServer } from "./server.ts";
import { findJava } from "./tools.ts";

const MIB = 1024 * 1024;
/** With its default of 8 MiB, Sail dies on a plan of about 400 operators. Only the pages that are used cost memory. */
const SAIL_STACK_BYTES = 256 * MIB;

export interface EngineOptions extends Restart {
  /** As in `4g`. */
  memory?: string;
}

/** Only sorts, joins and groups count against the pool, so scans and writers need the rest. */
function sailMemoryPool(memory: string): Record<string, string> {
  const bytes = Number.parseInt(memory, 10) * (memory.endsWith("g") ? 1024 * MIB : MIB);
  return { SAIL_RUNTIME__MEMORY_POOL__TYPE: "fair", SAIL_RUNTIME__MEMORY_POOL__FAIR__MAX_SIZE: String(bytes / 2) };
}

export async function startSail(host: Host, { url, memory }: EngineOptions = {}): Promise<Server> {
  const program = join(await installed(SAIL, host), "bin", "sail");
  const port = await portOf(url);
  const folder = temporaryFolder();
  return startServer(
    { name: "Sail", url: `sc://${LOOPBACK}:${port}`, port },
    [program, "spark", "server", "--ip", LOOPBACK, "--port", String(port)],
    {
      folder,
      logFile: join(host.logs, "sail.log"),
      env: {
        SAIL_RUNTIME__STACK_SIZE: String(SAIL_STACK_BYTES),
        TMPDIR: folder,
        ...(memory && sailMemoryPool(memory)),
        ...s3Environment(host.s3),
      },
    },
  );
}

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
    "spark.driver.extraJavaOptions": `-XX:+UseParallelGC -Xms${memory} -XX:+IgnoreUnrecognizedVMOptions -XX:+UseTransparentHugePages`,
    "spark.local.dir": folder,
    "spark.log.level": "WARN",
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
  const main = ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "spark-internal"];
  host.notify("Starting Apache Spark…");
  return startServer(
    { name: "Apache Spark", url: `sc://${LOOPBACK}:${port}`, port },
    [join(home, "bin", "spark-submit"), ...flags, ...main],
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
