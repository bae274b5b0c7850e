import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compare, differencesAsCsv } from "#analysis";
import { LOCAL_USER } from "#contract";
import { defineJob } from "#definition";
import { Keyring } from "#lake";
import { col, decimal, when } from "#spark-connect";
import { openBook } from "#test/book";
import { csvFile, textOf } from "#test/closing";
import { copier } from "#test/copier";
import { folderWith } from "#test/files";
import { engines, sail } from "#test/parts";
import { rides } from "../../jobs/compensation/testing/taps.ts";
import { settle } from "../../jobs/settlement/testing/bank.ts";

const between = ({ services }, a, b, caller = LOCAL_USER) =>
  compare(services, { jobId: a.id, otherId: b.id }, { limit: 10 }, caller);

test("one changed cent is found among a million rows, with the input that differed", async () => {
  const book = openBook(sail, { definitions: [copier] });
  async function run(extra) {
    const things = join(folderWith(), "things");
    const amount = col("id")
      .cast("decimal(10,0)")
      .plus(when(col("id").eq(765_432), decimal(extra)).otherwise(decimal("0.00")));
    await book.engine.withSession((spark) =>
      spark.range(1_000_000).select(col("id").cast("string").alias("id"), amount.alias("amount")).write.parquet(things),
    );
    return book.run({ inputs: { things }, dryRun: true });
  }
  const [before, after] = [await run("0.00"), await run("0.01")];
  expect(await between(book, before, after)).toMatchObject({
    equal: false,
    causes: [{ kind: "input", name: "things" }],
    tables: [
      {
        added: 0,
        removed: 0,
        changed: 1,
        items: [
          {
            key: { id: "765432" },
            before: { amount: "765432.00" },
            after: { amount: "765432.01" },
            difference: { amount: "0.01" },
          },
        ],
      },
    ],
  });
});

describe.each(engines)("on $name", (engine) => {
  test("rows are matched by key, also where it repeats or a value is empty or encrypted", async () => {
    const secretive = defineJob({ type: "copier", tables: copier.tables, encrypts: () => ({ columns: ["remark"] }) });
    const book = openBook(engine, { definitions: [secretive], keys: new Keyring(randomBytes(32)) });
    const row = (id, amount, remark = "ñ, same") => ({ id, amount, remark });
    const run = (things) => book.run({ inputs: { things }, dryRun: true });
    const before = await run([
      row("same", "1.00"),
      row("twice", "2.00"),
      row("twice", "2.00"),
      row("=moved", "3.00"),
      row("told", "", "old"),
      row("emptied", "5.00", ""),
    ]);
    const after = await run([
      row("same", "1.00"),
      row("twice", "2.00"),
      row("=moved", "3.50"),
      row("told", "", "new"),
      row("emptied", "", ""),
      row("new", "7.00"),
    ]);
    const [table] = (await between(book, before, after)).tables;
    expect(table.items.map(({ change, key, difference }) => [change, key.id, difference.amount])).toEqual([
      ["changed", "=moved", "0.50"],
      ["changed", "emptied", "-5.00"],
      ["added", "new", "7.00"],
      ["changed", "told", undefined],
      ["removed", "twice", "-2.00"],
    ]);
    expect(table.items[3]).toMatchObject({ before: { remark: "old" }, after: { remark: "new" } });
    expect(table.totals).toMatchObject({
      changed: { rows: 3, difference: { amount: "-4.50" } },
      all: { before: { amount: "10.00" }, after: { amount: "10.50" } },
    });
    if (engine !== sail) return;
    const viewer = { ...LOCAL_USER, decrypt: false };
    expect(JSON.stringify(await between(book, before, after, viewer))).not.toMatch(/"old"|ñ/);
    const csv = await textOf(
      differencesAsCsv(book.services, { jobId: before.id, otherId: after.id, table: "copy" }, viewer),
    );
    expect(csv).toMatch(/^change,id,at_before.*\nchanged,'=moved,,,3.00,3.50,0.50,.*,\*\*\*,\*\*\*\n/);
    expect(await book.lake.files.at("cuadre.files/scratch").names(/./)).toEqual([]);
  });
});

test("a param is named, and the same bytes under another name are no difference", async () => {
  const book = openBook(sail);
  const validations = rides("P", ["A", { operator: "B", passengers: 3 }]);
  const run = (params) => book.run({ inputs: { validations }, params, dryRun: true });
  const first = await run();
  expect(await between(book, first, await run())).toMatchObject({ equal: true, causes: [] });
  const other = await between(book, first, await run({ weight: "passengers", ledger: false }));
  expect(other.causes).toContainEqual({ kind: "param", name: "weight", before: "validations", after: "passengers" });
  expect(other.tables.map(({ name, equal, onlyIn }) => onlyIn ?? (equal || name))).toEqual([
    "before",
    "by_pass",
    "by_operator",
    "transfers",
    true,
  ]);
});

test("another system's file is compared on the columns that it has, however it writes them", async () => {
  const book = openBook(sail);
  const job = await book.run({ inputs: { validations: rides("P", ["A", "B", "B"]) }, dryRun: true });
  const against = (rows, options) =>
    compare(
      book.services,
      { jobId: job.id, table: "by_operator", source: { uri: csvFile(rows), ...options } },
      { limit: 10 },
      LOCAL_USER,
    );
  const nets = (a) =>
    Object.entries({ B: "6,67", A: a, CLEARING: "-10" }).map(([Operator, NETO]) => ({ Operator, NETO }));
  const columns = { net: "NETO" };
  expect(await against(nets("3,33"), { columns })).toMatchObject({
    equal: true,
    tables: [{ ignored: ["earned", "paid_out"] }],
  });
  expect((await against(nets("3,34"), { columns })).tables[0].items).toMatchObject([
    { key: { operator: "A" }, difference: { net: "0.01" } },
  ]);
  await expect(against(nets("3,33"))).rejects.toThrow("none of earned, paid_out, net");
  await expect(against(nets("three"), { columns })).rejects.toThrow(/1 bad row.*line 3.*three/s);
});

test("a job that built no money tables is not equal to one that did", async () => {
  const book = openBook(sail);
  const { equal, tables } = await between(
    book,
    await settle(book, {}, { dryRun: true }),
    await settle(book, { accruals: null }, { dryRun: true }),
  );
  expect(equal).toBe(false);
  expect(tables.find(({ name }) => name === "by_agent")).toMatchObject({ onlyIn: "before", removed: 1 });
});
