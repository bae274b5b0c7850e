import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "#test/parts";
import { createRecord, readRecord } from "./records.ts";

test("of many writers of one record, exactly one succeeds", async () => {
  const folder = folderWith();
  const path = join(folder, "1.json");
  const outcomes = await Promise.all(Array.from({ length: 20 }, (_, writer) => createRecord(path, { writer })));
  expect(outcomes.filter(Boolean)).toHaveLength(1);
  expect(await readRecord(path)).toEqual({ writer: outcomes.indexOf(true) });
  expect(readdirSync(folder)).toEqual(["1.json"]);
});

test("a record of a later format is refused, not misread", async () => {
  await expect(readRecord(join(folderWith({ "1.json": '{"format":2}' }), "1.json"))).rejects.toThrow(/Upgrade Cuadre/);
});
