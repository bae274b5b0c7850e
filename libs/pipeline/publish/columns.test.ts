// One job type in two versions: the second adds columns to its payees' table.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { explain } from "#analysis";
import { LOCAL_USER } from "#contract";
import { defineJob, explainer, field, input, published, table } from "#definition";
import { followUp, requeueLoads } from "#follow-ups";
import { col, decimal, lit } from "#spark-connect";
import { openBook } from "#test/book";
import { ibanOf, paying, periodIn, verify } from "#test/closing";
import { engines, sail } from "#test/parts";
import { postgresFolder, startPostgres } from "#test/postgres";
import { readDelta } from "#test/python";
import { bucketFolder } from "#test/s3";

const FIRST = { agent: field.text(), fee: field.money() };
const GAINED = { bonus: field.money(), seen_at: field.timestamp(), working: field.text() };
const sales = input({ name: "sales", key: ["agent"], columns: FIRST });

function version(columns, { key = ["agent"], amount = "fee", partitionBy, readsEarlier = columns } = {}) {
  const fees = table({
    name: "fees",
    key,
    columns,
    partitionBy,
    needs: { sales },
    build: ({ sales }) =>
      sales.withColumns({
        ...(columns.bonus && { bonus: decimal("0.50") }),
        region: lit("north"),
        due: col("fee"),
        seen_at: lit("2026-01-02 03:04:05").cast("timestamp_ntz"),
        // The first version stores this too, unpublished and in another type.
        working: columns.working ? lit("shown") : lit(7),
      }),
  });
  const earlier = table({
    name: "earlier",
    key: ["agent"],
    columns: readsEarlier.bonus ? { ...FIRST, bonus: field.money() } : FIRST,
    needs: { rows: published("fees", readsEarlier) },
    build: ({ rows }) => rows.drop("period", "working"),
  });
  const byBonus = explainer({
    table: fees,
    explain: async ({ kept }) => ({
      sections: [],
      conclusion: `${(await kept.list(kept.frame(fees).filter(col("bonus").isNotNull()))).rows.length} bonuses`,
    }),
  });
  return defineJob({ type: "fees", tables: [fees, earlier], payees: { table: fees, amount }, explainers: [byBonus] });
}

const [first, second] = [version(FIRST), version({ ...FIRST, ...GAINED })];
const month = (period, fee, more) => ({ period, inputs: { sales: [{ agent: "A", fee }] }, ...more });
const accounts = paying(["", "A"].map((agent, at) => ({ agent, name: `Name ${at}`, iban: ibanOf(at + 1) })));
const shown = (rows) => rows.map((row) => `${row.period} ${row.fee} ${row.bonus} ${row.seen_at} ${row.working}`).sort();
const BOTH = ["2026-01 1.00 null null null", "2026-02 2.00 0.50 2026-01-02 03:04:05 shown"];

/** January is published by the first version, and February by the second. */
async function upgraded(engine, options, between) {
  const before = openBook(engine, { ...options, definitions: [first] });
  const january = await before.run(month("2026-01", "1.00"));
  await between?.(before);
  const book = openBook(engine, { ...options, definitions: [second], root: before.root });
  const february = await book.run(month("2026-02", "2.00"));
  const path = book.lake.files.enginePath("default/fees/fees");
  const inDelta = async () =>
    shown(await book.engine.withSession((spark) => spark.read.format("delta").load(path).collect()));
  return { before, book, january, february, inDelta };
}

describe.each(engines)("on $name", (engine) => {
  test("a published table gains columns, which are empty in older periods", async () => {
    const { book, january, february, inDelta } = await upgraded(engine);
    expect(await february.lines("earlier")).toEqual(["A 1.00 "]);
    expect(await january.rows("fees")).toEqual([{ agent: "A", fee: "1.00" }]);
    expect(await inDelta()).toEqual(BOTH);
    const folder = join(book.root, "default/fees/fees");
    expect(shown(readDelta(folder).rows)).toEqual(BOTH);
    expect(Object.keys(readDelta(folder, 0).rows[0])).toEqual(["agent", "fee", "period", "job_id"]);
    expect(await book.repair("fees")).toBe(false);
  });

  test("so it does on S3, where the engine writes the rows", async () => {
    expect(await (await upgraded(engine, { root: bucketFolder() })).inDelta()).toEqual(BOTH);
  });
});

test("a deleted Delta table is made again with the gained columns", async () => {
  const { book, inDelta } = await upgraded(sail);
  rmSync(join(book.root, "default/fees/fees"), { recursive: true });
  expect(await book.repair("fees")).toBe(true);
  expect(await inDelta()).toEqual(BOTH);
});

test("what was approved before the columns is still paid, corrected, explained and verified", async () => {
  const { book, january } = await upgraded(sail, {}, async (before) => {
    await periodIn(before, "fees", "2026-01").close();
    const correction = await before.run(month("2026-01", "1.10", { correction: true }));
    await periodIn(before, "fees", "2026-01").close({ jobs: [correction.id] });
  });
  const [inJanuary, inFebruary] = ["2026-01", "2026-02"].map((period) => periodIn(book, "fees", period));
  expect((await inFebruary.close(accounts)).approvals[0].payment).toMatchObject({
    total: "3.10",
    broughtForward: "1.10",
  });
  expect([await inJanuary.statements(), await inFebruary.statements()].map((html) => /bonus/i.test(html))).toEqual([
    false,
    true,
  ]);

  const correction = await book.run(month("2026-01", "1.25", { correction: true }));
  expect((await inJanuary.close({ jobs: [correction.id], ...accounts })).approvals[2].payment.total).toBe("0.15");
  const { rows } = readDelta(join(book.root, "default/fees/corrections"));
  expect(rows.map((row) => `${row.correction} ${row.fee} ${row.bonus}`).sort()).toEqual(["1 0.10 null", "2 0.15 0.50"]);

  const asked = { jobId: january.id, table: "fees", key: ["agent=A"], language: "en" };
  expect((await explain(book.services, asked, LOCAL_USER)).conclusion).toBe("0 bonuses");
  expect((await verify(book)).problems).toEqual([]);
});

test("another job reads the older periods with the gained columns", async () => {
  const { book } = await upgraded(sail);
  const columns = { ...FIRST, bonus: field.money({ optional: true }) };
  const fees = input({ name: "fees", key: ["agent"], columns });
  const copy = table({ name: "copy", key: ["fee"], columns, needs: { fees }, build: ({ fees }) => fees });
  const reader = openBook(sail, {
    root: book.root,
    definitions: [defineJob({ type: "reader", tables: [copy] }), second],
  });
  const where = [{ column: "period", operator: "<=", value: "2026-02" }];
  const job = await reader.run({ inputs: { fees: { uri: "result:fees/fees", where } } });
  expect(await job.lines("copy")).toEqual(["A 1.00 ", "A 2.00 0.50"]);
});

test.each([
  ["a column is gone", version({ agent: FIRST.agent, fee: FIRST.fee }), "it had bonus as decimal(18,2)"],
  [
    "a key is longer",
    version({ ...FIRST, ...GAINED, region: field.text() }, { key: ["agent", "region"] }),
    "region is new",
  ],
  ["another amount is owed", version({ ...FIRST, ...GAINED, due: field.money() }, { amount: "due" }), "due is new"],
  [
    "a partition is added",
    version({ ...FIRST, ...GAINED, region: field.text() }, { partitionBy: ["region"] }),
    "region is new",
  ],
])("nothing is published where %s, and no new name is advised", async (_, changed, fault) => {
  const { book, inDelta } = await upgraded(sail);
  const { error, published } = await openBook(sail, { root: book.root, definitions: [changed] }).run(
    month("2026-03", "3.00"),
  );
  expect({ published, code: error.code }).toEqual({ published: false, code: "columns_changed" });
  expect(error.message).toContain(fault);
  expect(error.message).not.toMatch(/new name|rename/i);
  expect(await inDelta()).toEqual(BOTH);
});

test("a misspelt column of an earlier period is an error, not an empty one", async () => {
  const { book } = await upgraded(sail);
  const misspelt = version({ ...FIRST, ...GAINED }, { readsEarlier: { ...FIRST, bonnus: field.money() } });
  const job = await openBook(sail, { root: book.root, definitions: [misspelt] }).run(month("2026-03", "3.00"));
  expect(job.error.message).toContain("bonnus");
});

test.runIf(postgresFolder)("a database's table gains them too, and an older period can be loaded again", async () => {
  const { connection, sql, stop } = await startPostgres();
  onTestFinished(stop);
  const settings = { connections: { dw: connection }, loads: [{ type: "fees", table: "fees", to: "db://dw/fees" }] };
  const load = (book, id) => followUp(book.pipeline, id, new AbortController().signal);
  const { book, january, february } = await upgraded(sail, settings, async (before) =>
    load(before, (await before.lake.jobs.ids())[0]),
  );
  await load(book, february.id);
  const rows = () => sql("select period, fee, bonus, working from fees order by 1").trim().split("\n");
  expect(rows()).toEqual(["2026-01|1.00||", "2026-02|2.00|0.50|shown"]);

  sql("drop table fees");
  await requeueLoads(await book.lake.jobs.get(january.id), book.lake, settings);
  await load(book, january.id);
  expect(rows()).toEqual(["2026-01|1.00||"]);
});
