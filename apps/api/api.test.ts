// The real application, on real Redis and Sail, with a worker beside it.
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pino } from "pino";
import { Registry } from "prom-client";
import { expect, onTestFinished, test } from "vitest";
import { Engine } from "#engine";
import { jobTypes } from "#jobs";
import { Lake } from "#lake";
import { JobQueue } from "#queue";
import { Results, Submissions } from "#service";
import { TAPS } from "#test/cli";
import { folderWith, parts, sail } from "#test/parts";
import { tcpRelay } from "#test/relays";
import { startWorker } from "#worker";
import { buildApi } from "./index.ts";

const taps = readFileSync(TAPS, "utf8");

async function openApi({ redisUrl = parts.redis, jobMinutes = 10 } = {}) {
  const inputRoot = folderWith({ "in/validations.csv": taps });
  const lake = new Lake({ root: folderWith(), retentionDays: 30 });
  const engine = new Engine(sail.url);
  const log = pino({ level: "silent" });
  const place = { redisUrl, prefix: await lake.id(), queueName: "jobs" };
  const queue = new JobQueue(place);
  const intake = {
    definitions: jobTypes,
    lake,
    timeZone: "UTC",
    profile: null,
    rootsOf: (book) => (book === "default" ? [inputRoot] : []),
  };
  const worker = startWorker({
    ...intake,
    engine,
    place,
    log,
    concurrency: 2,
    limits: { jobMinutes, lineBytes: 1000 },
  });
  const app = await buildApi({
    ...intake,
    log,
    submissions: new Submissions(intake, queue),
    results: new Results(lake, async () => engine),
    health: { probes: { redis: () => queue.ping(), engine: () => engine.ping() }, metrics: new Registry() },
    limits: { requestBytes: 2000, uploadBytes: 1000 },
  });
  onTestFinished(() => Promise.all([app.close(), worker.close(), queue.close()]));

  const get = (url, headers) => app.inject({ url, headers });
  const post = (url, payload, headers) => app.inject({ method: "POST", url, payload, headers });
  const submit = (request, headers) =>
    post("/v1/jobs", { type: "compensation", period: "2026-03", inputs: "in", ...request }, headers);
  const events = async (id) =>
    (await get(`/v1/jobs/${id}/events`)).body
      .trim()
      .split("\n\n")
      .map((event) => JSON.parse(event.slice("data: ".length)));
  const finish = async (request) => (await events((await submit(request)).json().id)).at(-1);
  const upload = async (text, query = "") => (await post(`/v1/uploads?name=taps.csv${query}`, text)).json().uri;
  return { get, post, submit, events, finish, upload, inputRoot };
}

function expectProblem(response, status, detail) {
  expect(response.headers["content-type"]).toMatch(/^application\/problem\+json/);
  expect(response.json()).toMatchObject({ status, detail: expect.stringMatching(detail) });
  expect(response.statusCode).toBe(status);
}

test("an uploaded file becomes a published job, whose progress and tables can be read", async () => {
  const { get, submit, events, upload } = await openApi();
  const uri = await upload(taps);
  expect(await upload(taps)).toBe(uri);

  const accepted = await submit({ inputs: { validations: uri } });
  const { id } = accepted.json();
  expect([accepted.statusCode, accepted.headers.location]).toEqual([202, `/v1/jobs/${id}`]);
  const progress = (await events(id)).map((status) => status.progress);
  expect(progress.length).toBeGreaterThan(2);
  expect(progress).toEqual(progress.toSorted());

  expect((await get(`/v1/jobs/${id}`)).json()).toMatchObject({
    state: "succeeded",
    published: true,
    manifest: {
      inputs: { validations: { files: [{ name: "taps.csv", sha256: expect.stringMatching(/^[\da-f]{64}$/) }] } },
    },
  });
  const first = (await get(`/v1/jobs/${id}/tables/transfers?limit=2`)).json();
  expect(first.items.map(({ payee }) => payee)).toEqual(["MTSA", "TITSA"]);
  expect((await get(`/v1/jobs/${id}/tables/transfers?limit=2&cursor=${first.next}`)).json()).toEqual({
    items: [{ payer: "CLEARING", payee: "TLE", amount: "2.50" }],
    next: null,
  });
  expectProblem(await get(`/v1/jobs/${id}/tables/tranfers`), 404, /Did you mean "transfers"/);
});

test("CSV keeps a formula from running, but not a negative amount, unless raw is asked for", async () => {
  const { get, finish, upload } = await openApi();
  const { id } = await finish({ inputs: { validations: await upload(taps.replaceAll("TLE", '"=SUM(1,2)"')) } });
  const csv = await get(`/v1/jobs/${id}/tables/by_operator?format=csv`);
  expect(csv.headers["content-type"]).toBe("text/csv; charset=utf-8");
  expect(csv.body).toMatch(
    /^operator,earned,paid_out,net\n"'=SUM\(1,2\)",2.50,0.00,2.50\nCLEARING,0.00,10.00,-10.00\n/,
  );
  expect((await get(`/v1/jobs/${id}/tables/by_operator?format=csv&raw=true`)).body).toContain('\n"=SUM(1,2)"');
});

test("a retry is a new job; jobs are listed newest first, and the period names its current one", async () => {
  const { get, post, events, finish } = await openApi();
  const first = await finish();
  const second = (await events((await post(`/v1/jobs/${first.id}/retry`)).json().id)).at(-1);
  const april = await finish({ period: "2026-04" });
  const list = async (query) => (await get(`/v1/jobs?${query}`)).json();

  expect(await list("limit=2")).toMatchObject({ items: [{ id: april.id }, { id: second.id }], next: second.id });
  expect(await list(`limit=2&cursor=${second.id}`)).toMatchObject({ items: [{ id: first.id }], next: null });
  expect((await list("period=2026-03&state=succeeded&book=default&type=compensation")).items).toHaveLength(2);
  expect((await get("/v1/books/default/periods/compensation/2026-03")).json()).toMatchObject({
    stale: false,
    current: { jobId: second.id },
    previous: [{ jobId: first.id }],
  });
  expectProblem(await get("/v1/books/default/periods/compensation/2020-01"), 404, /has not published/);
});

test("one Idempotency-Key gives one job", async () => {
  const { get, submit } = await openApi();
  const headers = { "idempotency-key": "march" };
  const responses = await Promise.all(Array.from({ length: 10 }, () => submit({}, headers)));
  expect(new Set(responses.map((response) => `${response.statusCode} ${response.json().id}`)).size).toBe(1);
  expect((await get("/v1/jobs")).json().items).toHaveLength(1);
  expectProblem(await submit({ period: "2026-04" }, headers), 409, /another request/);
});

test("a wrong request is refused with the nearest valid name", async () => {
  const { get, post, submit } = await openApi();
  expectProblem(await submit({ dryrun: true }), 400, /Unknown field "dryrun". Did you mean "dryRun"/);
  expectProblem(await submit({ params: { leger: false } }), 400, /Did you mean "ledger"/);
  expectProblem(
    await submit({ inputs: { validations: { uri: "in", minorUnit: true } } }),
    400,
    /Did you mean "minorUnits"/,
  );
  expectProblem(
    await submit({ inputs: { validations: { uri: "in", columns: { pass: "x" } } } }),
    400,
    /Did you mean "pass_id"/,
  );
  expectProblem(await submit({ period: undefined }), 400, /period: is required/);
  expectProblem(await submit({ checks: [{ rule: "notNull" }] }), 400, /checks.0.table: is required/);
  expectProblem(await post("/v1/jobs", "{", { "content-type": "application/json" }), 400, /JSON/);
  expectProblem(await get("/v1/jobs/..%2Flake"), 404, /no job/);
  expectProblem(await get("/v1/nothing"), 404, /no route/);
  expect((await get("/v1/jobs")).json().items).toEqual([]);
});

test("a request reads only its book's uploads and input roots", async () => {
  const { submit, finish, upload, inputRoot } = await openApi();
  const outside = folderWith({ "validations.csv": taps });
  symlinkSync(outside, join(inputRoot, "link"));
  for (const inputs of [outside, "link", `${inputRoot}/../nowhere`, `file://${outside}`, `${inputRoot}-twin`]) {
    expectProblem(await submit({ inputs: { validations: inputs } }), 403, /outside the book's input roots/);
  }
  expect((await finish({ inputs: { validations: inputRoot } })).error.code).toBe("forbidden");
  expectProblem(await submit({ book: "other", inputs: join(inputRoot, "in") }), 403, /input roots/);
  expectProblem(await submit({ inputs: { validations: await upload(taps, "&book=other") } }), 400, /has no upload:/);
});

test("foreign hosts and origins are refused", async () => {
  const { get } = await openApi();
  expectProblem(await get("/v1/jobs", { host: "cuadre.example" }), 403, /localhost/);
  expectProblem(await get("/v1/jobs", { origin: "https://site.example" }), 403, /other origins/);
  expect((await get("/v1/jobs", { host: "localhost:80", origin: "http://localhost:80" })).statusCode).toBe(200);
});

test("limits are enforced", async () => {
  const { get, post, submit, finish } = await openApi({ jobMinutes: 0.0001 });
  expectProblem(await submit({ book: "x".repeat(3000) }), 413, /2000 bytes/);
  expectProblem(await post("/v1/uploads?name=a", "x".repeat(1001)), 413, /1000 bytes/);
  expectProblem(await post("/v1/uploads?name=a", Readable.from(["x".repeat(600), "x".repeat(600)])), 413, /1000 bytes/);
  const late = await finish();
  expect(late.error.code).toBe("time_limit");
  expectProblem(await get(`/v1/jobs/${late.id}/tables/ledger`), 409, /state is failed/);
});

test("with Redis down a submission gets 503 and leaves no job; then the service recovers", async () => {
  const relay = await tcpRelay(parts.redis);
  const { get, submit, finish } = await openApi({ redisUrl: relay.url });
  expect((await get("/readyz")).statusCode).toBe(200);

  relay.isDown = true;
  relay.cut();
  expectProblem(await submit(), 503, /Redis/);
  expectProblem(await get("/readyz"), 503, /^redis/);
  expect((await get("/healthz")).statusCode).toBe(200);
  expect((await get("/v1/jobs")).json().items).toEqual([]);

  relay.isDown = false;
  await expect.poll(async () => (await get("/readyz")).statusCode).toBe(200);
  expect((await finish()).state).toBe("succeeded");
});

test("the API describes itself and its job types", async () => {
  const { get } = await openApi();
  const [compensation] = (await get("/v1/job-types")).json().items;
  expect(compensation.inputs[0].columns).toContainEqual(
    expect.objectContaining({ name: "operator", aliases: ["EMPRESA"], required: true }),
  );
  expect(compensation.params.properties.weight).toMatchObject({
    default: "validations",
    description: expect.any(String),
  });

  const { paths } = (await get("/openapi.json")).json();
  expect(paths["/v1/jobs"].post.requestBody.content["application/json"].schema.required).toEqual([
    "type",
    "period",
    "inputs",
  ]);
  expect(paths["/v1/uploads"].post.requestBody.required).toBe(true);
  expect((await get("/docs")).body).toContain("swagger-ui");
});
