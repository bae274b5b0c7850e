import { expect, test } from "vitest";
import { expectProblem, openApi } from "#test/api";

const DEPTH = 20_000;

test.each([
  ["lists", `${"[".repeat(DEPTH)}${"]".repeat(DEPTH)}`],
  ["objects", `${'{"a":'.repeat(DEPTH)}1${"}".repeat(DEPTH)}`],
])("deeply nested %s get a refusal from every route", async (_, nested) => {
  const { get, post } = await openApi({ hasWorker: false, limits: { requestBytes: 1_000_000 } });
  const body = `{"type":"compensation","period":"2026-03","inputs":"in","params":{"weight":${nested}}}`;
  const headers = { "content-type": "application/json", "idempotency-key": "march" };
  expectProblem(await post("/v1/jobs", body, headers), 400, /nested more than 200 deep/);

  const { paths } = (await get("/openapi.json")).json();
  for (const path of Object.keys(paths).filter((own) => paths[own].post)) {
    const url = path.replace("{period}", "2026-03").replace(/\{\w+\}/g, "compensation");
    expect([400, 404], path).toContain((await post(url, body, headers)).statusCode);
  }
});
