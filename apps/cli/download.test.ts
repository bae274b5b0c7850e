import { appendFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { folderWith } from "#test/files";
import { downloadTables } from "./download.ts";

function open(files) {
  const out = folderWith(files);
  const config = join(folderWith({ "cuadre.yaml": "cache: cache" }), "cuadre.yaml");
  const notes = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => notes.mockRestore());
  const reader = { download: async (id) => [id] };
  /** Gives what the folder then holds. */
  async function save(id, names, { type = "fares", only, format } = {}) {
    const job = { id, type, state: "succeeded", tables: names.map((name) => ({ name })), checks: [] };
    await downloadTables(reader, job, { out, only, tablesOfType: ["ledger"] }, { out, config, format });
    return readdirSync(out).sort();
  }
  return { out, save, lastNote: () => notes.mock.lastCall[0] };
}

test("an export removes an earlier job's tables, in any format", async () => {
  const { save } = open();
  await save("1", ["totals", "ledger", "quarantine"]);
  expect(await save("1", ["totals", "ledger", "quarantine"], { format: "xlsx" })).toHaveLength(6);
  expect(await save("2", ["totals"])).toEqual(["totals.csv"]);
});

test("the user's own and edited files stay, and those that look like tables are named", async () => {
  const { out, save, lastNote } = open({ "ledger.csv": "mine", "notes.csv": "mine" });
  await save("1", ["totals", "usage"]);
  appendFileSync(join(out, "usage.csv"), "checked");
  expect(await save("2", ["totals"])).toEqual(["ledger.csv", "notes.csv", "totals.csv", "usage.csv"]);
  expect(lastNote()).toContain("not of this export: ledger.csv, usage.csv.");
});

test("another job type's tables stay, as do the others where one table is asked for", async () => {
  const { save } = open();
  await save("1", ["totals", "ledger"]);
  await save("2", ["agents"], { type: "fees" });
  expect(await save("3", ["totals"], { only: "totals" })).toEqual(["agents.csv", "ledger.csv", "totals.csv"]);
  expect(await save("3", ["totals"])).toEqual(["agents.csv", "totals.csv"]);
});
