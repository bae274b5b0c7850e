import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { engineVersion } from "#engine";
import { jobTypes } from "#jobs";
import { openBook } from "#test/book";
import { periodIn } from "#test/closing";
import { cells, copier, parquetFolder, reader } from "#test/copier";
import { folderWith } from "#test/files";
import { engines, sail } from "#test/parts";
import { writtenByPython } from "#test/python";
import { fileLayouts } from "../formats/files.ts";
import { openFiles } from "../formats/open.ts";
import { throughEngine } from "./through-engine.ts";

/** As the deltalake package writes it. Version 1 replaces the rows of version 0. */
const deltaFolder = () =>
  writtenByPython(`
import os, pyarrow as pa
from deltalake import write_deltalake
for ids in (["OLD", "X"], ["A ", "B"]):
    write_deltalake("t", pa.table({"id": ids, "amount": [1.1, 2.0], "remark": ["007", "x"]}), mode="overwrite", partition_by=["remark"])
os.rename("t", "año [1]")
os._exit(0)`);

describe.each(engines)("on $name", (engine) => {
  test("a Delta table is read at one version, which the manifest names", async () => {
    const table = join(deltaFolder(), "año [1]");
    const latest = await reader(engine)(table);
    expect(await cells(latest, "id", "amount", "remark")).toEqual([
      ["A", "1.10", "007"],
      ["B", "2.00", "x"],
    ]);
    expect(latest.manifest.inputs.things).toEqual({ files: [], tables: [{ name: table, version: 1 }] });
    const where = [{ column: "remark", operator: "=", value: "007" }];
    expect(await cells(await reader(engine)(table, { version: 0, where }), "id")).toEqual([["OLD"]]);
  });

  test("a table of the catalog is read", async () => {
    const name = `t${randomUUID().slice(0, 8)}`;
    const book = openBook(engine, { definitions: [copier] });
    // Sail's default catalog lasts only as long as its session.
    const withTable = {
      withSession: (work) =>
        book.engine.withSession(async (spark) => {
          const rows = spark.createDataFrame([{ id: "A" }], [{ name: "id", type: "string" }]);
          await rows.write.format("parquet").option("path", join(folderWith(), name)).saveAsTable([name]);
          return work(spark);
        }),
    };
    const draft = (uri) => book.draft({ dryRun: true, inputs: { things: uri } });
    expect(await cells(await book.deliver(await draft(`table:${name}`), { engine: withTable }), "id")).toEqual([["A"]]);
    expect((await book.deliver(await draft("table:nothing"))).error).toMatchObject({ code: "unreadable_file" });
  });

  // No HDFS or Azure runs here, so the engine's own client for file: URIs stands in for them.
  test("a store that only the engine can reach gives its text, Parquet and Delta", async () => {
    const book = openBook(engine);
    const read = (folder) =>
      book.engine.withSession(async (spark) => {
        const reading = {
          ...book.pipeline,
          spark,
          input: copier.inputs[0],
          spec: {},
          scratch: "s",
          signal: new AbortController().signal,
        };
        Object.assign(reading, { engineVersion: await engineVersion(spark) });
        const rows = [];
        for (const found of await openFiles(await throughEngine(`file://${folder}`, reading), reading)) {
          const [layout] = "open" in found ? [await found.open(0)] : await fileLayouts([[0, found]], reading);
          const ids = await layout.frame.select(layout.columns[0].value.alias("id")).collect();
          rows.push(...ids.map(({ id }) => [id, ...Object.values(layout.partitions)].join(" ").trim()));
        }
        return rows.sort();
      });
    expect(await read(folderWith({ "a b/año.csv": Buffer.from("id;x\nñ;1\n", "latin1") }))).toEqual(["ñ"]);
    expect(await read(parquetFolder(`{"k=007/a.parquet": {"id": ["A"]}, "k=8/b.parquet": {"id": ["B"]}}`))).toEqual([
      "A 007",
      "B 8",
    ]);
    const lake = writtenByPython(`
import os, pyarrow as pa
from deltalake import write_deltalake
for id in "AB": write_deltalake("t", pa.table({"id": [id]}), mode="overwrite")
os._exit(0)`);
    expect(await read(join(lake, "t"))).toEqual(["B"]);
    await expect(read(lake)).rejects.toThrow(/is a Delta table/);
  });
});

test("a Delta table's files are never read as plain Parquet, from above it or within it", async () => {
  const folder = deltaFolder();
  for (const path of [folder, join(folder, "año [1]", "remark=x")]) {
    expect((await reader(sail)(path)).error.message).toMatch(/año \[1\] is a Delta table/);
  }
  expect((await reader(sail)(join(folder, "año [1]"), { version: 2 })).error.message).toMatch(/The latest is 1/);
});

test("result: gives the book's current figures for the job's period, or for those that `where` chooses", async () => {
  const book = openBook(sail, { definitions: [...jobTypes, copier] });
  const tap = (period, fare) => ({
    pass_id: period,
    pass_type: "wallet",
    fare,
    transaction_id: 1,
    validated_at: `${period}-02`,
    operator: period,
  });
  const publish = (period, fare, request) =>
    book.run({ period, inputs: { validations: [tap(period, fare)] }, ...request });
  await publish("2026-02", "1.00");
  await publish("2026-03", "2.00");
  const current = await publish("2026-03", "3.00");
  await publish("2026-03", "4.00", { dryRun: true });

  const copy = (request, options) =>
    book.run({
      type: "copier",
      inputs: { things: { uri: "result:compensation/transfers", columns: { id: "payee" }, ...options } },
      ...request,
    });
  const own = await copy();
  expect(await cells(own, "id", "amount")).toEqual([["2026-03", "3.00"]]);
  expect(own.manifest.inputs.things.tables).toEqual([{ name: "result:compensation/transfers", jobs: [current.id] }]);
  const where = [{ column: "period", operator: ">=", value: "2026-01" }];
  expect(await cells(await copy({}, { where }), "amount")).toEqual([["1.00"], ["3.00"]]);
  expect((await copy({ book: "other" })).error.message).toMatch(/"other" has not published compensation for 2026-03/);
  await expect(copy({}, { uri: "result:compensation/transfer" })).rejects.toThrow(/Did you mean "transfers"/);

  const corrections = { uri: "result:compensation/corrections", columns: { id: "operator", amount: "net" } };
  const march = periodIn(book, "compensation");
  await march.close();
  const { id } = await publish("2026-03", "3.50", { correction: true });
  expect(await cells(await copy({}, corrections), "id")).toEqual([]);
  await march.close({ jobs: [id] });
  expect(await cells(await copy({}, corrections), "id", "amount")).toEqual([
    ["2026-03", "0.50"],
    ["CLEARING", "-0.50"],
  ]);
  expect(await cells(await copy({ period: "2026-02" }, corrections), "id")).toEqual([]);
});
