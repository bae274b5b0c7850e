// A job type unlike compensation: several inputs, one optional and one narrowed by another; bad rows that reach their
// unit through a link; units that are dormant; and a period that is published in parts.
import { join } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { defineJob, field, input, link, params, quarantine, step, table } from "#definition";
import { col, decimal, sum } from "#spark-connect";
import { openBook } from "#test/book";
import { sail } from "#test/parts";
import { readDelta } from "#test/python";

const text = field.text();
const loans = input({ name: "loans", key: ["loan"], columns: { loan: text, system: text, client: text } });
const clients = input({
  name: "clients",
  key: ["client"],
  columns: { client: text, born: field.date() },
  within: { input: loans, on: ["client"] },
});
const fees = input({ name: "fees", optional: true, key: ["loan"], columns: { loan: text, amount: field.money() } });
const bad = quarantine({
  unit: { name: "loan", plural: "loans", key: ["loan"] },
  faults: [],
  links: { clients: link({ needs: { loans }, trace: (rows, { loans }) => rows.join(loans, ["client"], "left") }) },
  dormantWithout: fees,
  heldBack: { input: fees, amounts: (rows) => rows },
});
const chosen = step({
  name: "chosen",
  needs: { loans, bad },
  build: ({ loans, bad }, { params }) => loans.filter(col("system").isin(params.systems)).join(bad, ["loan"], "anti"),
});
const register = table({
  name: "register",
  key: ["loan"],
  columns: { loan: text, system: text },
  partitionBy: ["system"],
  needs: { chosen },
  build: ({ chosen }) => chosen,
});
const totals = table({
  name: "totals",
  key: ["system"],
  columns: { system: text, amount: field.money() },
  needs: { chosen, fees },
  build: ({ chosen, fees }) =>
    chosen.join(fees, ["loan"], "inner").groupBy("system").agg(sum("amount").alias("amount")),
});
const lending = {
  type: "lending",
  inputs: [loans, clients, fees],
  params: params({ systems: z.array(z.string()).default(["X", "Y"]) }),
  tables: [register, totals],
  checks: [],
  publishedInParts: { column: "system", parts: ({ systems }) => systems },
};

const open = (changes) => openBook(sail, { definitions: [defineJob({ ...lending, ...changes })] });
const inputs = {
  loans: [
    { loan: "L1", system: "X", client: "ana" },
    { loan: "L2", system: "Y", client: "bo" },
    { loan: "L3", system: "Y", client: "bo" },
  ],
  clients: [
    { client: "ana", born: "1990-01-01" },
    { client: "bo", born: "1990-01-01" },
    { client: "stranger", born: "never" },
  ],
};
const withBadClient = { ...inputs, clients: [inputs.clients[0], { client: "bo", born: "never" }] };

test("what needs a missing optional input is left out, and rows out of scope are not checked", async () => {
  const job = await open().run({ inputs });
  expect(job.tables.map(({ name }) => name)).toEqual(["register"]);
  expect(job.steps.map(({ name, rows }) => `${name} ${rows ?? ""}`.trim())).toEqual([
    "loans 3",
    "clients 2",
    "bad_data 0",
    "chosen 3",
    "register 3",
    "checks",
    "publish",
  ]);
});

test("a bad row takes every unit that it is linked to", async () => {
  const request = { inputs: { ...withBadClient, fees: ["L1", "L2", "L3"].map((loan) => ({ loan, amount: "1.10" })) } };
  expect((await open().run(request)).error.causes).toMatchObject([{ input: "clients", count: 1 }]);

  const job = await open().run({ ...request, onBadRows: "quarantine" });
  expect(await job.lines("totals")).toEqual(["X 1.10"]);
  expect((await job.rows("quarantine")).map((row) => row.input)).toEqual(["clients", "fees", "fees", "loans", "loans"]);
  expect(job.summary.heldBack).toBe("2.20");
});

test("dormant units are quarantined even when bad rows should fail", async () => {
  const job = await open().run({ inputs: { ...withBadClient, fees: [{ loan: "L1", amount: "1.10" }] } });
  expect(await job.lines("register")).toEqual(["L1 X"]);
  expect(job.warnings).toMatchObject([{ code: "quarantined", count: 2 }]);
});

test("without a unit, a bad row always fails the job", async () => {
  const plain = table({
    name: "plain",
    key: ["client"],
    columns: { client: text },
    needs: { clients },
    build: ({ clients }) => clients,
  });
  const job = await open({ tables: [plain] }).run({
    inputs: withBadClient,
    onBadRows: "quarantine",
  });
  expect(job.error).toMatchObject({ code: "bad_rows", examples: [{ value: "never" }] });
});

test("a rerun replaces only the parts that it names", async () => {
  const book = open();
  const both = await book.run({ inputs });
  const onlyY = await book.run({ inputs: { ...inputs, loans: inputs.loans.slice(0, 2) }, params: { systems: ["Y"] } });

  const { rows, partitions } = readDelta(join(book.root, "default/lending/register"));
  expect(rows.map((row) => `${row.loan} ${row.job_id}`).sort()).toEqual([`L1 ${both.id}`, `L2 ${onlyY.id}`]);
  expect(partitions).toEqual(["period", "system"]);
  const history = await book.lake.publications("default", "lending").read();
  expect(history.current().map(({ parts }) => parts.values)).toEqual([["X"], ["Y"]]);
});

test("a job that was held up publishes only the parts that no newer one has, and a late commit spares both", async () => {
  const book = open();
  const register = () =>
    readDelta(join(book.root, "default/lending/register"))
      .rows.map((row) => `${row.loan} ${row.job_id}`)
      .sort();
  const first = await book.run({ inputs });
  const heldUp = await book.draft({ inputs });
  const onlyY = await book.run({ inputs, params: { systems: ["Y"] } });
  expect((await book.deliver(heldUp)).warnings).toContainEqual(
    expect.objectContaining({ message: expect.stringContaining("only for X") }),
  );
  const inForce = register();
  expect(inForce).toEqual(expect.arrayContaining([`L1 ${heldUp}`, `L2 ${onlyY.id}`]));

  await book.commitAgain(first, "register", { system: ["X", "Y"] });
  expect(register()).not.toEqual(inForce);
  expect([await book.repair("lending"), await book.repair("lending")]).toEqual([true, false]);
  expect(register()).toEqual(inForce);
});

test("a table that would round its money is refused", async () => {
  const rounding = table({ ...totals, build: ({ chosen }) => chosen.withColumn("amount", decimal("1.005")) });
  const job = await open({ tables: [rounding] }).run({ inputs: { ...inputs, fees: [{ loan: "L1", amount: "1" }] } });
  expect(job.error.message).toMatch(/^In the step totals: totals.amount would round decimal\(4,3\) to decimal\(18,2\)/);
});

test.each([
  [
    "a table that ignores the quarantine",
    { tables: [register, table({ ...totals, needs: { fees } })] },
    /totals would hold quarantined units/,
  ],
  [
    "a table that is needed but not listed",
    { tables: [table({ ...totals, needs: { register } })] },
    /register is missing from `tables`/,
  ],
  ["a misspelt option", { check: [] }, /defineJob\(lending\): Unknown option "check". Did you mean "checks"/],
  ["params as a plain object", { params: { a: z.string() } }, /made with params/],
  ["a name that is no folder's", { tables: [table({ ...register, name: "../x" })] }, /must be lower-case/],
  [
    "a column that publication adds",
    { tables: [table({ ...register, columns: { loan: text, period: text } })] },
    /named "period"/,
  ],
  ["a key that is no column", { tables: [table({ ...register, key: ["laon"] })] }, /names "laon"/],
])("%s is refused when the job is defined", (_, changes, message) => {
  expect(() => defineJob({ ...lending, ...changes })).toThrow(message);
});

test.each([
  [() => table({ ...totals, needs: [fees] }), /table\(totals\): needs must be an object/],
  [() => table({ ...totals, needs: { fees: undefined } }), /needs.fees must be an input/],
  [
    () => table({ ...totals, columns: { amount: field.money } }),
    /columns.amount must be a field, as in field.money\(\)/,
  ],
  [() => field.money({ optinal: true }), /Did you mean "optional"/],
])("a part of the wrong shape is refused where it is made: %#", (make, message) => {
  expect(make).toThrow(message);
});

test("an error in a build names its step and line", async () => {
  const broken = table({ ...register, build: ({ chosen }) => chosen.fliter() });
  const { error } = await open({ tables: [broken] }).run({ inputs });
  expect(error.message).toMatch(/^In the step register \(.*definition.test.ts:\d+\): chosen.fliter is not a function/);
});
