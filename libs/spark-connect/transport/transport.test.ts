import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { engines, sail, spark as sparkEngine } from "#test/parts";
import { tcpRelay, tlsGateway } from "#test/relays";
import {
  callFunction,
  lit,
  max,
  SparkAuthenticationError,
  SparkConnectionError,
  SparkInterruptedError,
  SparkSession,
  xxhash64,
} from "../index.ts";

function connect(url, options) {
  const spark = new SparkSession(url, { retry: { maxRetries: 8, maxWaitMs: 500 }, ...options });
  onTestFinished(() => spark.stop());
  return spark;
}

const endless = (spark) => spark.range(1e12, 1).agg(max(xxhash64("id")));

describe.each(engines)("on $name", ({ url }) => {
  test("a stream that is cut is picked up, with no row lost or repeated", async () => {
    const relay = await tcpRelay(url);
    const rowCount = 400_000;
    let [next, batches] = [0n, 0];
    for await (const rows of connect(relay.url).range(rowCount, 1).batches()) {
      for (const { id } of rows) if (id !== next++) throw new Error(`Row ${id} is out of place.`);
      if (++batches === 2) relay.cut();
    }
    expect(batches).toBeGreaterThan(2);
    expect(next).toBe(BigInt(rowCount));
  });

  test("a call waits for an engine that is briefly down", async () => {
    const relay = Object.assign(await tcpRelay(url), { isDown: true });
    const spark = connect(relay.url);
    const setting = spark.conf.set({ "spark.sql.session.timeZone": "Atlantic/Canary" });
    await sleep(300);
    relay.isDown = false;
    await setting;
    expect(await spark.conf.get("spark.sql.session.timeZone")).toBe("Atlantic/Canary");
  });

  test("aborting stops the query in the engine, and the session goes on", async () => {
    const spark = connect(url);
    await expect(endless(spark).collect({ signal: AbortSignal.timeout(1500) })).rejects.toThrow(SparkInterruptedError);
    await expect.poll(() => spark.interruptAll()).toEqual([]);
    expect(await spark.range(3).count()).toBe(3);
  });

  test("a query can be interrupted by its tag", async () => {
    const spark = connect(url);
    const outcome = endless(spark)
      .collect({ tags: ["slow"] })
      .catch((error) => error);
    await expect.poll(() => spark.interruptTag("slow"), { interval: 500 }).toHaveLength(1);
    expect(await outcome).toBeInstanceOf(SparkInterruptedError);
  });
});

test("an engine that stays down is a SparkConnectionError", async () => {
  const relay = Object.assign(await tcpRelay(sail.url), { isDown: true });
  await expect(
    connect(relay.url, { retry: { maxRetries: 2 } })
      .range(1)
      .count(),
  ).rejects.toThrow(SparkConnectionError);
});

test("TLS, the token and extra headers reach a gateway", async () => {
  const { url, cert, seen } = await tlsGateway(sail.url, "s3cret");
  const count = (params, rootCertificates) =>
    connect(`${url}/;${params}`, { rootCertificates, retry: { maxRetries: 1 } })
      .range(3)
      .count();

  expect(await count("token=s3cret;x-cluster=07", cert)).toBe(3);
  expect(seen[0]["x-cluster"]).toBe("07");
  await expect(count("token=wrong", cert)).rejects.toThrow(SparkAuthenticationError);
  await expect(count("token=s3cret")).rejects.toThrow(/self.signed certificate/);
});

describe.skipIf(!sparkEngine)("only Spark", () => {
  test("reports progress", async () => {
    const stop = new AbortController();
    const reports = [];
    const onProgress = (progress) => progress.totalTasks > 0 && reports.push(progress) && stop.abort();
    await expect(endless(connect(sparkEngine.url)).collect({ signal: stop.signal, onProgress })).rejects.toThrow(
      SparkInterruptedError,
    );
    expect(reports[0]).toEqual({ completedTasks: 0, totalTasks: 1 });
  });

  test("is sent a query again when the first never arrived", async () => {
    const relay = Object.assign(await tcpRelay(sparkEngine.url), { isDown: true });
    const counting = connect(relay.url).range(3).count();
    await sleep(300);
    relay.isDown = false;
    expect(await counting).toBe(3);
  });

  test("gives the whole of a long error message", async () => {
    const failing = connect(sparkEngine.url)
      .range(1)
      .select(callFunction("raise_error", lit(`${"x".repeat(3000)}END`)));
    await expect(failing.collect()).rejects.toThrow(/xEND/);
  });
});
