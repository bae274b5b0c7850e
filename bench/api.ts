import { spawn } from "node:child_process";
import { once } from "node:events";
import { openSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { Agent, request as httpRequest } from "node:http";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { v7 as timeOrderedId } from "uuid";
import { hashOfSecret, newSecret } from "#config";
import { type Host, startRedis } from "#embedded";
import { Lake } from "#lake";
import { JobQueue } from "#queue";
import { CUADRE, median, secondsOf } from "./harness.ts";

const SUBMISSIONS = 5_000;
const WARM_UP = 500;
const CONNECTIONS = 50;
const HISTORIES = [500, 50_000];
const LISTINGS = 100;
const FILTERS = ["", "book=book-3", "state=failed&period=2026-02"];
const BARE_API = fileURLToPath(new URL("./bare-api.js", import.meta.url));
const TAPS = new URL("../../examples/taps.csv", import.meta.url);

const secret = newSecret();
const agent = new Agent({ keepAlive: true, maxSockets: CONNECTIONS });

/** Submissions beside a bare route, and listings of a short and a long history. No worker runs. */
export async function benchmarkApi(scratch: string, host: Host): Promise<void> {
  const redis = await startRedis(host);
  const env = {
    ...process.env,
    REDIS_URL: redis.url,
    CUADRE_API_KEYS: JSON.stringify([{ name: "bench", hash: hashOfSecret(secret), role: "operator", books: ["*"] }]),
    CUADRE_LIMITS_REQUESTS_PER_MINUTE: "1000000",
  };
  const lakeOf = (home: string): Lake => new Lake({ root: join(scratch, home, "lake"), retentionDays: 1 });
  const cuadre = (home: string): string[] => [CUADRE, "api", "--port", "0", "--home", join(scratch, home)];

  async function serving<T>(args: string[], work: (url: string) => Promise<T>): Promise<T> {
    const child = spawn(process.execPath, args, {
      env,
      stdio: ["ignore", "pipe", openSync(join(scratch, "api.log"), "a")],
    });
    const exited = once(child, "exit");
    try {
      const [line] = await Promise.race([once(child.stdout as NodeJS.ReadableStream, "data"), exited]);
      return await work(`${/http:\S+/.exec(String(line))?.[0]}/v1`);
    } finally {
      child.kill();
      await exited;
    }
  }

  try {
    console.log(`\napi, ${SUBMISSIONS} submissions from ${CONNECTIONS} connections, ${availableParallelism()} cores`);
    const bare = await serving([BARE_API], (url) => submitAll(url, "upload:none"));
    const own = await serving(cuadre("busy"), async (url) =>
      submitAll(url, (await call(`${url}/uploads?name=taps.csv`, await readFile(TAPS, "utf8"))).uri),
    );
    const lake = lakeOf("busy");
    const queue = new JobQueue({ redisUrl: redis.url, prefix: `cuadre:${await lake.id()}`, queueName: "jobs" });
    const [stored, queued] = [new Set(await lake.jobs.ids()), await queue.ids().finally(() => queue.close())];
    const lost = SUBMISSIONS - new Set(own.ids.filter((id) => stored.has(id) && queued.has(id))).size;
    console.log(`  bare route: ${describe(bare)}`);
    console.log(`  Cuadre: ${describe(own)}; ${(own.seconds / bare.seconds).toFixed(2)}× the time; ${lost} lost`);
    if (lost > 0) process.exitCode = 1;

    const model = await lake.jobs.get(String(own.ids[0]));
    const timings: number[][] = [];
    for (const size of HISTORIES) {
      const history = lakeOf(`history-${size}`);
      await sideBySide(size, async (at) => {
        const state = at % 3 === 0 ? "failed" : "succeeded";
        const status = {
          ...model.status,
          id: timeOrderedId(),
          book: `book-${at % 5}`,
          period: `2026-0${1 + (at % 2)}`,
        };
        await history.jobs.create({ ...model, status: { ...status, state } });
      });
      const index = new JobQueue({ redisUrl: redis.url, prefix: `cuadre:${await history.id()}`, queueName: "jobs" });
      await serving(cuadre(`history-${size}`), async (url) => {
        const rebuild = await secondsOf(async () => {
          while ((await index.index.count("failed")) + (await index.index.count("succeeded")) < size) await sleep(50);
        });
        console.log(`  ${size} jobs: the index is built from the lake in ${rebuild.toFixed(1)} s`);
        await timeListings(url);
        timings.push(await timeListings(url));
      }).finally(() => index.close());
    }
    for (const [at, filter] of FILTERS.entries()) {
      const [short = 0, long = 0] = timings.map((times) => times[at]);
      const times = `${short.toFixed(1)} ms with ${HISTORIES[0]} jobs, ${long.toFixed(1)} ms with ${HISTORIES[1]}`;
      console.log(`  a page of 50, ${filter || "no filter"}: ${times}; ${(long / short).toFixed(2)}×`);
    }
  } finally {
    agent.destroy();
    await redis.stop();
  }
}

interface Load {
  ids: string[];
  seconds: number;
  latencies: number[];
}

async function submitAll(url: string, validations: string): Promise<Load> {
  const body = JSON.stringify({ type: "compensation", period: "2026-03", inputs: { validations } });
  await sideBySide(WARM_UP, () => call(`${url}/jobs`, body));
  const [ids, latencies]: [string[], number[]] = [[], []];
  const submit = async (): Promise<unknown> => ids.push((await call(`${url}/jobs`, body)).id);
  const seconds = await secondsOf(() => sideBySide(SUBMISSIONS, async () => latencies.push(await secondsOf(submit))));
  return { ids, seconds, latencies };
}

function describe({ seconds, latencies }: Load): string {
  const slow = Number(latencies.toSorted((a, b) => a - b)[Math.floor(latencies.length * 0.99)]);
  return `${Math.round(SUBMISSIONS / seconds)} a second, median ${(1000 * median(latencies)).toFixed(0)} ms, 99% within ${(1000 * slow).toFixed(0)} ms`;
}

/** The median milliseconds for each filter. */
async function timeListings(url: string): Promise<number[]> {
  const medians: number[] = [];
  for (const filter of FILTERS) {
    const times: number[] = [];
    while (times.length < LISTINGS) times.push(await secondsOf(() => call(`${url}/jobs?${filter}`)));
    medians.push(1000 * median(times));
  }
  return medians;
}

async function sideBySide(count: number, work: (at: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, lane));
}

/** Not `fetch`, which would take more of the machine than the servers do. */
async function call(url: string, body?: string): Promise<{ id: string; uri: string }> {
  const headers = { authorization: `Bearer ${secret}`, "content-type": "application/json" };
  const [response] = await once(
    httpRequest(url, { agent, headers, method: body ? "POST" : "GET" }).end(body),
    "response",
  );
  const answer = await text(response);
  if (response.statusCode >= 300) throw new Error(`${url} answered ${response.statusCode}: ${answer}`);
  return JSON.parse(answer);
}
