// The states of a period, on a real lake with no job and no engine, against a plain model.
import { createHash } from "node:crypto";
import fc from "fast-check";
import { v7 as timeOrderedId } from "uuid";
import { expect, test } from "vitest";
import { jobRequest, LOCAL_USER, proposalRequest } from "#contract";
import { defineJob, field, input, table } from "#definition";
import { Lake } from "#lake";
import { describePeriod } from "#results";
import { draftJob } from "#submissions";
import { folderWith } from "#test/files";
import { approve, auditLog, propose, reject, reopen, verify } from "./index.ts";

const columns = { id: field.text() };
const things = input({ name: "things", key: ["id"], columns });
const copy = table({ name: "copy", key: ["id"], columns, needs: { things }, build: ({ things }) => things });
const definitions = [defineJob({ type: "copier", tables: [copy] })];
const PERIODS = ["2026-01", "2026-02"];
const callerOf = (name) => ({ ...LOCAL_USER, name });

async function openBook() {
  const lake = new Lake({ root: folderWith(), retentionDays: 1 });
  const log = lake.publications("default", "copier");
  const intake = {
    definitions,
    lake,
    timeZone: "UTC",
    profile: null,
    connections: {},
    books: {},
    rootsOf: () => "anywhere",
  };
  const request = jobRequest.parse({
    type: "copier",
    period: PERIODS[0],
    inputs: folderWith({ "things.csv": "id\n" }),
  });
  const draft = await draftJob(request, intake);
  // With no table published, nothing asks the session for a query.
  const services = { definitions, lake, withEngineSession: (work) => work({}) };
  const nameOf = (period) => ({ book: "default", type: "copier", period });

  /** The records that a job leaves, without the job. */
  async function publish(period, submittedBy, stale) {
    const jobId = timeOrderedId();
    await lake.jobs.create({ ...draft, status: { ...draft.status, id: jobId, period, state: "succeeded" } });
    const { nextNumber: number } = await log.read();
    const publishedAt = new Date().toISOString();
    await log.append({ number, jobId, period, publishedAt, submittedBy, tables: {}, steps: {}, stale });
  }
  const steps = {
    propose: (period, by) => propose(services, nameOf(period), proposalRequest.parse({}), callerOf(by)),
    approve: (period, by) => approve(services, nameOf(period), {}, callerOf(by)),
    reject: (period, by) => reject(services, nameOf(period), { reason: "no" }, callerOf(by)),
    reopen: (period, by) => reopen(services, nameOf(period), { reason: "why not" }, callerOf(by)),
  };
  return { lake, services, publish, steps, status: async (period) => describePeriod(nameOf(period), await log.read()) };
}

/** The state after a step, or why it is refused. */
function plainStep({ state, proposer, stale }, action, by) {
  if (state === "unpublished") return /has not published/;
  if (action === "reopen") return state === "closed" ? "open" : /is not closed/;
  if (action === "propose") {
    if (state !== "open") return state === "closed" ? /is closed/ : /has already made a proposal/;
    return stale ? /is stale/ : "proposed";
  }
  if (state !== "proposed") return /nothing is proposed/;
  if (action === "reject") return "open";
  if (by === proposer) return /another key/;
  return stale ? /is stale/ : "closed";
}

const step = fc.record({
  action: fc.constantFrom("publish", "propose", "propose", "approve", "approve", "approve", "reject", "reopen"),
  period: fc.constantFrom(...PERIODS),
  by: fc.constantFrom("olga", "abel"),
  changesLater: fc.boolean(),
});

test("any order of steps gives the model's states, refusals and audit log", async () => {
  const seen = new Set();
  const agrees = fc.asyncProperty(fc.array(step, { minLength: 60, maxLength: 60 }), async (sequence) => {
    const book = await openBook();
    const model = Object.fromEntries(PERIODS.map((period) => [period, { state: "unpublished", stale: false }]));
    const audited = [];
    for (const { action, period, by, changesLater } of sequence) {
      const own = model[period];
      if (action === "publish") {
        if (own.state === "closed") continue;
        const later = PERIODS.filter((other) => other > period && model[other].state !== "unpublished");
        await book.publish(period, by, changesLater ? later : []);
        if (own.state === "proposed") audited.push(`${by} withdraw ${period}`);
        Object.assign(own, { state: "open", stale: false });
        for (const other of later) model[other].stale = changesLater;
      } else {
        const outcome = plainStep(own, action, by);
        seen.add(`${action} ${outcome}`);
        if (outcome instanceof RegExp) await expect(book.steps[action](period, by)).rejects.toThrow(outcome);
        else {
          await book.steps[action](period, by);
          Object.assign(own, { state: outcome, proposer: by });
          audited.push(`${by} ${action} ${period}`);
        }
      }
      for (const [name, { state, stale }] of Object.entries(model))
        if (state !== "unpublished") expect(await book.status(name)).toMatchObject({ state, stale });
    }
    const { items } = await auditLog(book.lake, "default", { limit: 100 }, LOCAL_USER);
    expect(items.map(({ by, action, period }) => `${by} ${action} ${period}`).reverse()).toEqual(audited);
    expect(await verify(book.services, "default", undefined, LOCAL_USER)).toMatchObject({ intact: true, problems: [] });
  });
  await fc.assert(agrees, { seed: 2026, numRuns: 20, endOnFailure: true });
  expect(seen.size, "every step and every refusal was met").toBe(16);
});

test("a new audit entry has the hash that the manual tells an auditor to work out", async () => {
  const { lake, publish, steps } = await openBook();
  await publish(PERIODS[0], "olga", []);
  await steps.propose(PERIODS[0], "olga");
  await publish(PERIODS[0], "olga", []);
  await lake.audit("default").catchUp();
  const { format: _, hash, ...content } = JSON.parse(await lake.audit("default").records.placeOf(2).read());
  expect(hash).toBe(createHash("sha256").update(JSON.stringify(content)).digest("hex"));
  expect(content).toMatchObject({
    kind: "audit-entry",
    action: "withdraw",
    reason: null,
    withdrawnBy: expect.any(String),
  });
});
