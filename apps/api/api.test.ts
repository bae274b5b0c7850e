import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { expectProblem, openApi, taps } from "#test/api";
import { folderWith } from "#test/files";
import { parts } from "#test/parts";
import { python } from "#test/python";
import { tcpRelay } from "#test/relays";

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
  const responses = await Promise.all(Array.from({ length: 100 }, () => submit({}, headers)));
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
  expectProblem(await submit({ inputs: "in/../.." }), 403, /outside the book's input roots/);
  expectProblem(await submit({ book: "other", inputs: join(inputRoot, "in") }), 403, /input roots/);
  expectProblem(await submit({ inputs: { validations: await upload(taps, "&book=other") } }), 400, /has no upload:/);
});

test("a Delta table in the roots cannot lead out of them", async () => {
  const { finish, inputRoot } = await openApi();
  const outside = folderWith();
  python(
    `import pyarrow.csv, deltalake, os, sys
for name in ["plain", "linked", "cloned", "checkpointed"]:
    deltalake.write_deltalake(name, pyarrow.csv.read_csv("in/validations.csv"))
    [data] = [file for file in os.listdir(name) if file.endswith(".parquet")]
    log, moved = f"{name}/_delta_log/{0:020}.json", f"{sys.argv[1]}/{data}"
    if name != "plain": os.rename(f"{name}/{data}", moved)
    if name == "linked": os.symlink(moved, f"{name}/{data}")
    elif name != "plain":
        text = open(log).read().replace(data, "file://" + moved)
        open(log, "w").write(text)
    if name in ["plain", "checkpointed"]: deltalake.DeltaTable(name).create_checkpoint()
    if name == "checkpointed": open(log, "w").write("")
os._exit(0)`,
    inputRoot,
    outside,
  );
  expect((await finish({ inputs: { validations: "plain" } })).error).toBeNull();
  for (const validations of ["linked", "cloned", "checkpointed"]) {
    expect((await finish({ inputs: { validations } })).error, validations).toMatchObject({ code: "forbidden" });
  }
});

test("foreign hosts and origins are refused", async () => {
  const { get } = await openApi();
  expectProblem(await get("/v1/jobs", { host: "cuadre.example" }), 403, /localhost/);
  expectProblem(await get("/v1/jobs", { origin: "https://site.example" }), 403, /other origins/);
  expect((await get("/v1/jobs", { host: "localhost:80", origin: "http://localhost:80" })).statusCode).toBe(200);
});

test("limits are enforced", async () => {
  const { get, post, submit, finish } = await openApi({ limits: { jobMinutes: 0.0001 } });
  expectProblem(await submit({ book: "x".repeat(3000) }), 413, /2000 bytes/);
  expectProblem(await post("/v1/uploads?name=a", "x".repeat(1001)), 413, /1000 bytes/);
  expectProblem(await post("/v1/uploads?name=a", Readable.from(["x".repeat(600), "x".repeat(600)])), 413, /1000 bytes/);
  const late = await finish();
  expect(late.error.code).toBe("time_limit");
  expectProblem(await get(`/v1/jobs/${late.id}/tables/ledger`), 409, /state is failed/);
});

test("a full queue refuses jobs, but not a repeat, until one is cancelled", async () => {
  const { post, submit } = await openApi({ hasWorker: false, limits: { waitingJobs: 3 } });
  const { id } = (await submit({}, { "idempotency-key": "a" })).json();
  const burst = await Promise.all([1, 2, 3, 4, 5].map(() => submit()));
  expect(burst.filter(({ statusCode }) => statusCode === 202)).toHaveLength(2);

  const refused = await submit({}, { "idempotency-key": "b" });
  expectProblem(refused, 429, /3 jobs may wait at once/);
  expect(refused.headers["retry-after"]).toBeDefined();
  expect((await submit({}, { "idempotency-key": "a" })).json().id).toBe(id);
  await post(`/v1/jobs/${id}/cancel`);
  expect((await submit({ period: "2026-04" }, { "idempotency-key": "b" })).statusCode).toBe(202);
});

test("a waiting job is cancelled at once, and one that has ended is not", async () => {
  const idle = await openApi({ hasWorker: false });
  const { id } = (await idle.submit()).json();
  for (const _again of [1, 2]) {
    expect((await idle.post(`/v1/jobs/${id}/cancel`)).json()).toMatchObject({ state: "cancelled", attempts: 0 });
  }
  expect(await idle.queue.ids()).toEqual(new Set());
  expect((await idle.get("/v1/jobs?state=cancelled")).json().items).toHaveLength(1);

  const { post, finish } = await openApi();
  expectProblem(await post(`/v1/jobs/${(await finish()).id}/cancel`), 409, /it has succeeded/);
});

test("the index gives the pages that the lake would, for every filter", async () => {
  const { get, post, submit, upload, lake, recovery } = await openApi({ hasWorker: false });
  for (let at = 0; at < 24; at++) {
    const book = ["a", "b"][at % 2];
    const { id } = (
      await submit({
        book,
        period: `2026-0${1 + (at % 3)}`,
        inputs: { validations: await upload(taps, `&book=${book}`) },
      })
    ).json();
    if (at % 5 === 0) await post(`/v1/jobs/${id}/cancel`);
  }
  expect(await recovery.isInStep()).toBe(true);
  const all = (await Promise.all((await lake.jobs.ids()).reverse().map((id) => lake.jobs.get(id)))).map(
    ({ status }) => status,
  );
  for (const filter of [
    {},
    { book: "a" },
    { state: "cancelled" },
    { book: "b", period: "2026-02", state: "queued" },
    { type: "none" },
  ]) {
    const listed = [];
    for (let next = ""; next !== null; ) {
      const page = (
        await get(`/v1/jobs?${new URLSearchParams({ ...filter, limit: 2, ...(next && { cursor: next }) })}`)
      ).json();
      listed.push(...page.items.map(({ id }) => id));
      next = page.next;
    }
    expect(listed).toEqual(
      all.filter((job) => Object.entries(filter).every(([name, value]) => job[name] === value)).map(({ id }) => id),
    );
  }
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
  expect(paths["/v1/jobs"].post.requestBody.content["application/json"].schema.required).toEqual(["type", "period"]);
  expect(paths["/v1/uploads"].post.requestBody.required).toBe(true);
  expect((await get("/docs")).body).toContain("swagger-ui");
});
