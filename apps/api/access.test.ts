import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { hashOfSecret } from "#config";
import { ROLES } from "#contract";
import { defineJob } from "#definition";
import { Keyring } from "#lake";
import { expectProblem, openApi, taps } from "#test/api";
import { copier } from "#test/copier";

/** Each key's secret is its name. */
const key = (name, role, books, more) => ({ name, hash: hashOfSecret(name), role, books, decrypt: false, ...more });
const apiKeys = [
  ...ROLES.map((role) => key(role, role, ["default"])),
  key("stranger", "admin", ["other", "third"]),
  key("monitor", "viewer", ["*"]),
];
const CALLERS = [undefined, "unknown", "viewer", "approver", "operator", "admin", "stranger"];

test("every route answers each caller as its role and books allow", async () => {
  const workflows = { close: { jobs: { fares: { type: "compensation", inputs: "missing" } } } };
  const { as } = await openApi({ apiKeys, workflows });
  const admin = as("admin");
  // Its retries are dry runs, so no publication withdraws a proposal meanwhile.
  await admin.finish();
  const { id } = await admin.finish({ dryRun: true });
  const run = (await admin.post("/v1/workflows/close/runs")).json();
  const request = { type: "compensation", period: "2026-03", inputs: "in", dryRun: true };
  const read = (stranger, status = 200) => [401, 401, status, status, status, status, stranger];
  const period = "/v1/books/{book}/periods/{type}/{period}";
  const bodies = {
    jobs: request,
    inspections: { type: "compensation", input: "validations", source: "in/validations.csv" },
    compare: { with: "in/validations.csv" },
    reject: { reason: "no" },
    reopen: { reason: "no" },
    mark: { id: "A", state: "returned", reason: "no" },
    void: { messageId: "A", reason: "no" },
    hold: { payee: "nobody", reason: "no" },
    release: { payee: "nobody" },
    "bank-replies": { files: ["in/validations.csv"] },
  };
  const payments = "/v1/books/{book}/payments/{type}";
  const pay = (status) => [401, 401, 403, status, status, status, 403];
  const operate = (status, stranger) => [401, 401, 403, 403, status, status, stranger];
  const open = CALLERS.map(() => 200);
  const expected = {
    "POST /v1/jobs": operate(202, 403),
    "GET /v1/jobs": read(200),
    "GET /v1/jobs/{id}": read(404),
    "GET /v1/jobs/{id}/events": read(404),
    "POST /v1/jobs/{id}/retry": operate(202, 404),
    "POST /v1/jobs/{id}/cancel": operate(409, 404),
    "GET /v1/jobs/{id}/tables/{name}": read(404),
    "GET /v1/books/{book}/periods/{type}/{period}": read(403),
    "GET /v1/jobs/{id}/tables/{name}/explain": read(404, 400),
    "GET /v1/jobs/{id}/compare/{other}": read(404),
    "POST /v1/jobs/{id}/tables/{name}/compare": operate(400, 404),
    "GET /v1/books": read(200),
    "GET /v1/me": read(200),
    "GET /v1/jobs/{id}/report": read(404),
    "POST /v1/inspections": operate(200, 403),
    "GET /v1/books/{book}/periods": read(403),
    [`POST ${period}/propose`]: [401, 401, 403, 403, 200, 409, 403],
    [`POST ${period}/approve`]: [401, 401, 403, 200, 403, 409, 403],
    [`POST ${period}/reject`]: [401, 401, 403, 409, 403, 409, 403],
    [`POST ${period}/reopen`]: [401, 401, 403, 403, 403, 200, 403],
    [`GET ${period}/payments`]: read(403, 404),
    [`GET ${period}/accounts`]: read(403, 404),
    [`POST ${period}/payment-files`]: [401, 401, 403, 409, 409, 409, 403],
    [`GET ${period}/payment-files/{file}`]: read(403, 404),
    [`GET ${period}/statements`]: read(403, 409),
    [`GET ${period}/adjustments`]: read(403, 404),
    [`GET ${payments}`]: read(403),
    [`GET ${payments}/balances`]: read(403),
    [`GET ${payments}/holds`]: read(403),
    [`POST ${payments}/mark`]: pay(404),
    [`POST ${payments}/void`]: pay(404),
    [`POST ${payments}/hold`]: pay(404),
    [`POST ${payments}/release`]: pay(409),
    "POST /v1/books/{book}/bank-replies": pay(400),
    [`GET ${payments}/runs`]: read(403),
    [`POST ${payments}/runs/propose`]: operate(409, 403),
    [`POST ${payments}/runs/approve`]: [401, 401, 403, 409, 403, 409, 403],
    [`POST ${payments}/runs/reject`]: [401, 401, 403, 409, 403, 409, 403],
    [`POST ${payments}/runs/payment-files`]: pay(409),
    [`GET ${payments}/runs/{run}/payments`]: read(403, 404),
    [`GET ${payments}/runs/{run}/accounts`]: read(403, 404),
    [`GET ${payments}/runs/{run}/adjustments`]: read(403, 404),
    [`GET ${payments}/runs/{run}/payment-files/{file}`]: read(403, 409),
    [`GET ${payments}/runs/{run}/statements`]: read(403, 409),
    "GET /v1/books/{book}/years/{type}/{year}": read(403, 404),
    "GET /v1/books/{book}/journal/{type}": read(403),
    "GET /v1/books/{book}/audit": read(403),
    "GET /v1/books/{book}/audit/verify": read(403),
    "GET /v1/job-types": read(200),
    "POST /v1/uploads": operate(201, 403),
    "DELETE /v1/uploads/{uri}": operate(204, 403),
    "POST /v1/jobs/{id}/load": operate(409, 404),
    "GET /v1/workflows": read(200),
    "POST /v1/workflows/{name}/runs": operate(202, 403),
    "GET /v1/workflow-runs": read(200),
    "GET /v1/workflow-runs/{id}": read(404),
    "POST /v1/workflow-runs/{id}/retry": operate(202, 404),
    "POST /v1/workflow-runs/{id}/cancel": operate(409, 404),
    "GET /healthz": open,
    "GET /readyz": open,
    "GET /metrics": [401, 401, 403, 403, 403, 403, 403],
  };

  const { paths } = (await as().get("/openapi.json")).json();
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [method.toUpperCase(), path]),
  );
  const payment = { accounts: "in/validations.csv", currency: "EUR", executionDate: "2026-04-06" };
  const bodyFor = (path) => (path.endsWith("runs/propose") ? { payment } : bodies[path.split("/").at(-1)]);
  const actual = {};
  for (const [method, path] of routes) {
    actual[`${method} ${path}`] = [];
    for (const caller of CALLERS) {
      const values = {
        id,
        other: id,
        year: "2026",
        run: 1,
        file: "a.xml",
        name: "transfers",
        book: "default",
        ...request,
        uri: await admin.upload(taps),
      };
      if (path.includes("workflow")) Object.assign(values, { id: run.id, name: "close" });
      const url = path
        .replace(/\{(\w+)\}/g, (_, name) => values[name])
        .replace(/uploads$/, "uploads?name=a")
        .replace(/journal.*/, "$&?period=2026-03");
      actual[`${method} ${path}`].push(
        (await as(caller).send(method, url, method === "POST" ? bodyFor(path) : undefined)).statusCode,
      );
    }
  }
  expect(actual).toEqual(expected);

  for (const path of ["workflows", "workflow-runs"])
    expect((await as("stranger").get(`/v1/${path}`)).json().items).toEqual([]);
  expect((await as().get("/")).body).toContain("console.js");
  expect((await as().get("/docs")).statusCode).toBe(200);
  expect((await as().get("/docs/static/swagger-ui.css")).statusCode).toBe(200);
  expect((await as().send("HEAD", `/v1/jobs/${id}`)).headers["www-authenticate"]).toBe("Bearer");
  expect((await as("monitor").get("/metrics", { host: "cuadre.example" })).statusCode).toBe(200);
  expectProblem(await as("stranger").get(`/v1/jobs/${id}/tables/transfers?format=csv`), 404, /no job/);
});

test("a key learns nothing of another book's jobs", async () => {
  const { as } = await openApi({ apiKeys, hasWorker: false });
  const [operator, stranger] = [as("operator"), as("stranger")];
  const own = (await operator.submit({}, { "idempotency-key": "march" })).json();
  const submitTo = async (book, headers) =>
    stranger.submit({ book, inputs: { validations: await stranger.upload(taps, `&book=${book}`) } }, headers);
  const others = [(await submitTo("other")).json().id, (await submitTo("third")).json().id];
  const listed = async (caller) => (await caller.get("/v1/jobs")).json().items.map(({ id }) => id);

  expect(own.submittedBy).toBe("operator");
  expect(await listed(operator)).toEqual([own.id]);
  expect(await listed(stranger)).toEqual(others.toReversed());
  expect(await listed(as("monitor"))).toHaveLength(3);
  expectProblem(await stranger.get("/v1/jobs?book=default"), 403, /needs a key for the book "default"/);
  expectProblem(await stranger.submit({}, { "idempotency-key": "march" }), 403, /needs a key/);
  expect((await submitTo("other", { "idempotency-key": "march" })).json()).toMatchObject({ book: "other" });
});

test("only a key that may decrypt reads encrypted columns in the clear", async () => {
  const { as } = await openApi({
    apiKeys: [...apiKeys, key("auditor", "viewer", ["default"], { decrypt: true })],
    definitions: [defineJob({ type: "copier", tables: copier.tables, encrypts: () => ({ columns: ["remark"] }) })],
    keys: new Keyring(randomBytes(32)),
  });
  const things = await as("admin").upload("id,remark\n1,confidential\n");
  const { id } = await as("admin").finish({ type: "copier", inputs: { things } });
  for (const format of ["json", "csv"]) {
    const table = async (caller) => (await as(caller).get(`/v1/jobs/${id}/tables/copy?format=${format}`)).body;
    expect(await table("auditor")).toContain("confidential");
    expect(await table("admin")).toMatch(/[\w+/]{54}==/);
    expect(await table("admin")).not.toContain("confidential");
  }
});

test("a key's requests are counted across replicas, and apart from other keys'", async () => {
  const settings = { apiKeys, hasWorker: false, limits: { requestsPerMinute: 4 } };
  const first = await openApi(settings);
  const second = await openApi({ ...settings, root: first.lake.files.at().location });
  // Nothing is counted before a replica has connected.
  await expect.poll(async () => (await second.as("monitor").get("/v1/jobs")).statusCode).toBe(429);

  for (const { as } of [first, second, first, second])
    expect((await as("viewer").get("/v1/jobs")).statusCode).toBe(200);
  const refused = await first.as("viewer").get("/v1/job-types");
  expectProblem(refused, 429, /4 requests a minute/);
  expect(Number(refused.headers["retry-after"])).toBeGreaterThan(0);
  expect((await first.as("operator").get("/v1/jobs")).statusCode).toBe(200);
  expect((await first.as("viewer").get("/healthz")).statusCode).toBe(200);
});
