// npm run test:cluster. Compose's services as processes, built by its Dockerfiles' steps, each on a loopback address.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { parse } from "yaml";
import { loadConfig } from "#config";
import { redisProgram } from "#embedded";
import { Engine } from "#engine";
import { jobTypes } from "#jobs";
import { cuadre, json } from "#test/cli";
import { folderWith } from "#test/files";
import { readDelta } from "#test/python";
import { startChild } from "../../libs/platform/embedded/child.ts";
import { emptyQueries, newSecrets, startPrometheus, text } from "./files.ts";
import { buildImage } from "./image.ts";

const LONG = 1_200_000;

describe.runIf(process.env.CLUSTER)("on a standalone Spark cluster", () => {
  const secrets = newSecrets();
  const { services } = parse(text("docker-compose.yml"), { merge: true });
  const names = ["redis", "spark-master", "spark-worker", "spark-connect", "api", "worker"];
  const addressesOf = (name) =>
    Array.from(
      { length: services[name].deploy?.replicas ?? 1 },
      (_, at) => `127.0.${10 + names.indexOf(name)}.${1 + at}`,
    );
  const url = `http://${addressesOf("api")[0]}:8080`;
  const env = { CUADRE_API_KEY: secrets.CUADRE_API_KEY, CUADRE_ENCRYPTION_KEY: secrets.CUADRE_ENCRYPTION_KEY };
  const running = [];
  const seen = {};

  beforeAll(async () => {
    const [lake, inputs, logs] = [folderWith(), folderWith(), folderWith()];
    const config = join(logs, "cuadre.yaml");
    writeFileSync(config, text("infra/cuadre.yaml").replace("/lake", lake).replace("/inputs", inputs));
    const [own, spark] = await Promise.all([
      buildImage("infra/Dockerfile", "."),
      buildImage("infra/spark/Dockerfile", "infra/spark"),
    ]);
    console.log(execFileSync("du", ["-sm", own.root, spark.root], { encoding: "utf8" }));
    const redis = await redisProgram(await loadConfig({}));
    const filled = (value) =>
      String(value)
        .replace(/\$\{(\w+)(?::-(.*?)|:\?.*?)?\}/g, (_, name, fallback) => secrets[name] ?? fallback)
        .replace(/(?<=^|@|\/\/)(redis|spark-master|spark-connect)(?=$|:\d)/, (name) => addressesOf(name)[0])
        .replace("/etc/cuadre/cuadre.yaml", config);

    for (const name of names) {
      for (const address of addressesOf(name)) {
        const { command, environment = {} } = services[name];
        const folder = folderWith();
        const image = name.startsWith("spark") ? spark : own;
        const given = Object.fromEntries(Object.entries(environment).map(([key, value]) => [key, filled(value)]));
        // What a container has to itself: its address, and its temporary folder.
        const variables = {
          ...image.env,
          ...given,
          CUADRE_HOST: address,
          SPARK_LOCAL_IP: address,
          CUADRE_HOME: folder,
          TMPDIR: folder,
        };
        const line =
          name === "redis"
            ? [redis, ...command.slice(1).map(filled), "--bind", address]
            : [...image.entrypoint, ...command];
        running.push({
          name,
          variables,
          logFile: join(logs, `${address}.log`),
          ...startChild(line, { folder, env: variables, logFile: join(logs, `${address}.log`) }),
        });
      }
    }
    const connect = running.find(({ name }) => name === "spark-connect");
    const isConnected = () =>
      spawnSync(spark.entrypoint[0], services["spark-connect"].healthcheck.test.slice(2), {
        env: { ...process.env, ...connect.variables },
      }).status === 0;
    expect(isConnected()).toBe(false);
    await vi.waitUntil(isConnected, { timeout: 240_000, interval: 2000 }).catch((error) => {
      console.error(running.map(({ name, logTail }) => `${name}:\n${logTail()}`).join("\n"));
      throw error;
    });
    const prometheus = await startPrometheus(
      (name, port) => addressesOf(name).map((address) => `${address}:${port}`),
      secrets.METRICS_KEY,
    );
    running.push(prometheus);
    Object.assign(seen, { lake, inputs, prometheus });
  }, LONG);
  afterAll(() => Promise.all(running.map(({ stop }) => stop())));

  test.for(jobTypes.filter(({ needsMllib }) => needsMllib))(
    "$type gives what it gives on a Spark that starts by itself",
    { timeout: LONG },
    async ({ type, sample }) => {
      const folder = join(seen.inputs, type);
      await cuadre(seen.inputs, ["generate", type, "--out", folder, "--scale", "0.2"]);
      const job = await json(
        folderWith(),
        ["submit", type, "--period", sample.period, "--input", `file://${folder}`, "--url", url, "--wait"],
        env,
      );
      expect(job).toMatchObject({ error: null, published: true });
      const alone = await json(folderWith(), ["run", type, "--period", sample.period, "--input", folder], {
        JAVA_TOOL_OPTIONS: "-XX:TieredStopAtLevel=1",
      });
      expect(alone).toMatchObject({ published: true, summary: job.summary });
      expect(Number(job.summary.testAuc ?? job.summary.silhouette)).toBeGreaterThan(0.5);
    },
  );

  test.for(jobTypes.filter(({ needsMllib }) => !needsMllib))(
    "$type gives what it gives on Sail",
    { timeout: LONG },
    async ({ type, sample }) => {
      const cwd = folderWith();
      const folder = join(seen.inputs, type);
      await cuadre(cwd, ["generate", type, "--out", folder, "--format", type === "settlement" ? "parquet" : "csv"]);
      const request = [type, "--period", sample.period, "--input"];
      const onSail = await json(cwd, ["run", ...request, folder, "--out", "sail"], env);
      const job = await json(cwd, ["submit", ...request, `file://${folder}`, "--url", url, "--wait"], env);
      expect(job).toMatchObject({
        error: null,
        published: true,
        summary: onSail.summary,
        manifest: { versions: { engine: "Spark 4.2.1" } },
      });

      // Compose's first keys may not decrypt, so the tables are read from the lake.
      await cuadre(cwd, ["jobs", "download", job.id, "--out", "cluster"], { ...env, CUADRE_LAKE: seen.lake });
      expect(spawnSync("diff", ["-rq", "sail", "cluster"], { cwd, encoding: "utf8" })).toMatchObject({
        status: 0,
        stdout: "",
      });
      const { name, uri, rows } = job.tables.at(-1);
      expect(readDelta(uri).rows).toHaveLength(rows);
      expect(
        (await cuadre(cwd, ["jobs", "download", job.id, name, "--url", url], env)).stdout.split("\n"),
      ).toHaveLength(rows + 2);
    },
  );

  test("both of Spark's workers ran executors, and Connect asks for its token", async () => {
    const { workers } = await (await fetch(`http://${addressesOf("spark-master")[0]}:8080/json/`)).json();
    expect(workers.map(({ coresused }) => coresused)).toEqual([2, 2]);
    await expect(new Engine(`sc://${addressesOf("spark-connect")[0]}:15002`).ping()).rejects.toThrow(
      "refused the token",
    );
  });

  test("Prometheus scrapes the API and both workers, and every dashboard query has data", async () => {
    expect(await seen.prometheus.value("sum(up)")).toBe(3);
    await expect.poll(() => emptyQueries(seen.prometheus), { interval: 1000 }).toEqual([]);
  });

  test("the Connect server ends when its master is gone, so that it is started again", async () => {
    const [master, connect] = ["spark-master", "spark-connect"].map((name) =>
      running.find((part) => part.name === name),
    );
    await master.stop();
    await connect.exited;
    expect(readFileSync(connect.logFile, "utf8")).toContain("The master no longer knows this server");
  });
});
