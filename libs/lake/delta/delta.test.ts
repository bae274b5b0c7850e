import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { defineJob, field, table } from "#definition";
import { lit } from "#spark-connect";
import { DiskPlace } from "#storage";
import { openBook } from "#test/book";
import { copier } from "#test/copier";
import { DAMAGES, filesIn, replace } from "#test/damage";
import { folderWith } from "#test/files";
import { engines, sail } from "#test/parts";
import { python, readDelta } from "#test/python";
import { checkpointIfDue } from "./snapshot.ts";

/** The engine writes this one's rows, where the copier's are linked. */
const partitioned = defineJob({ type: "copier", tables: [table({ ...copier.tables[0], partitionBy: ["id"] })] });

function open(engine, definition = copier, options = {}) {
  const book = openBook(engine, { definitions: [definition], ...options });
  const folder = join(book.root, "default/copier/copy");
  const shown = (rows) => rows.map(({ period, id }) => `${period} ${id}`).sort();
  return {
    ...book,
    folder,
    publish: (period, id) => book.run({ period, inputs: { things: [{ id }] } }),
    commit: (version) => filesIn(folder, /\d\.json$/).at(version),
    byPython: () => shown(readDelta(folder).rows),
    byEngine: async () =>
      shown(await book.engine.withSession((spark) => spark.read.format("delta").load(folder).collect())),
    set: (name) =>
      python(
        `import sys, deltalake; deltalake.DeltaTable(".").alter.set_table_properties({sys.argv[1]: "true"})`,
        folder,
        name,
      ),
  };
}

test.each([
  ["within a line", DAMAGES.truncated],
  ["between two lines", (path) => replace(path, (content) => String(content).replace(/[^\n]*\n$/, ""))],
  ["to nothing", (path) => replace(path, () => "")],
  ["out of the log", DAMAGES.lost],
])("a commit that is cut %s is named before anything is published, and the remedy works", async (_, damage) => {
  const { publish, commit, folder, byPython } = open(sail);
  for (const period of ["2026-01", "2026-02", "2026-03"]) await publish(period, "a");
  const path = commit(1);
  damage(path);
  const { published, error } = await publish("2026-04", "b");
  expect({ published, code: error.code }).toEqual({ published: false, code: "lake_damaged" });
  expect(error.message).toMatch(`${path} is`);
  expect(error.message).toContain(`delete the folder ${folder}`);

  rmSync(folder, { recursive: true });
  expect((await publish("2026-04", "b")).error).toBeNull();
  expect(byPython()).toEqual(["2026-01 a", "2026-02 a", "2026-03 a", "2026-04 b"]);
});

test("a table with a change data feed takes linked files, and its feed has the changes", async () => {
  const { publish, set, folder, byPython } = open(sail);
  await publish("2026-01", "old");
  set("delta.enableChangeDataFeed");
  expect((await publish("2026-01", "new")).error).toBeNull();
  expect(byPython()).toEqual(["2026-01 new"]);
  const script = `
import os, deltalake, pyarrow
for row in pyarrow.table(deltalake.DeltaTable(".").load_cdf(starting_version=2).read_all()).to_pylist(): print(row["_change_type"], row["id"], flush=True)
os._exit(0)`;
  expect(python(script, folder).trim().split("\n").sort()).toEqual(["delete old", "insert new"]);
});

test.each([
  ["delta.enableChangeDataFeed", partitioned, "Run the job on Spark"],
  ["delta.appendOnly", copier, "Turn delta.appendOnly off"],
])(
  "a table that %s keeps from being written is named before anything is published",
  async (name, definition, remedy) => {
    const { publish, set, folder, byPython } = open(sail, definition);
    await publish("2026-01", "old");
    set(name);
    const { published, error } = await publish("2026-01", "new");
    expect({ published, code: error.code }).toEqual({ published: false, code: "delta_unwritable" });
    for (const text of [folder, remedy]) expect(error.message).toContain(text);
    expect(byPython()).toEqual(["2026-01 old"]);
  },
);

test("links that were not committed are taken away again", async () => {
  const { publish, folder, repair, byPython } = open(sail);
  const { create } = DiskPlace.prototype;
  const failing = vi.spyOn(DiskPlace.prototype, "create").mockImplementation(function (content) {
    return this.location.includes("_delta_log") ? Promise.reject(new Error("No.")) : create.call(this, content);
  });
  onTestFinished(() => failing.mockRestore());
  expect((await publish("2026-01", "a")).error.message).toContain("No.");
  expect(filesIn(folder, /./)).toEqual([]);
  failing.mockRestore();
  await repair("copier");
  expect(byPython()).toEqual(["2026-01 a"]);
});

describe.each(engines)("on $name", (engine) => {
  test.each([
    ["linked", copier],
    ["written", partitioned],
  ])(
    "every tenth commit of %s rows has a checkpoint, from which alone the table is read, widened and written",
    async (_, definition) => {
      const { publish, folder, root } = open(sail, definition);
      for (let count = 0; count < 11; count++) await publish(`2026-0${1 + (count % 2)}`, `v${count}`);
      const log = join(folder, "_delta_log");
      expect(JSON.parse(readFileSync(join(log, "_last_checkpoint"), "utf8")).version).toBe(10);
      expect(readDelta(folder, 0).rows).toMatchObject([{ id: "v0" }]);
      for (const name of readdirSync(log)) if (/0\d\.(json|crc)$/.test(name)) rmSync(join(log, name));

      const [copy] = definition.tables;
      const columns = { ...copy.columns, gained: field.text() };
      const build = (frames) => copy.build(frames).withColumn("gained", lit("new"));
      const later = open(engine, defineJob({ type: "copier", tables: [table({ ...copy, columns, build })] }), { root });
      expect(await later.byEngine()).toEqual(["2026-01 v10", "2026-02 v9"]);
      expect((await later.publish("2026-02", "last")).error).toBeNull();
      for (const rows of [await later.byEngine(), later.byPython()])
        expect(rows).toEqual(["2026-01 v10", "2026-02 last"]);
      expect(readDelta(folder).properties["delta.logRetentionDuration"]).toBe("interval 3653 days");
    },
  );
});

test("a checkpoint that cannot be written fails nothing, and is reported", async () => {
  const warning = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warning.mockRestore());
  const folder = folderWith({ "_delta_log/00000000000000000010.json": "{" });
  await checkpointIfDue(new DiskPlace(folder));
  expect(warning).toHaveBeenCalledExactlyOnceWith(
    expect.stringContaining(`No checkpoint was written for the Delta table ${folder}.`),
  );
});
