import { describe, expect, test } from "vitest";
import { Storage } from "#storage";
import { bucketFolder, folderWith, parts } from "#test/parts";
import { createRecord, readRecord } from "./records.ts";

describe.each([
  ["a disk", folderWith],
  ["S3", bucketFolder],
])("on %s", (_, newFolder) => {
  const place = () => new Storage(parts.s3).at(newFolder());

  test("of many writers of one record, exactly one succeeds", async () => {
    const folder = place();
    const write = (_, writer) => createRecord(folder.child("1.json"), { writer });
    const outcomes = await Promise.all(Array.from({ length: 20 }, write));
    expect(outcomes.filter(Boolean)).toHaveLength(1);
    expect(await readRecord(folder.child("1.json"))).toEqual({ writer: outcomes.indexOf(true) });
    expect(await folder.names(/./)).toEqual(["1.json"]);
  });

  test("a record of a later format is refused, not misread", async () => {
    const record = place().child("1.json");
    await record.write(Buffer.from('{"format":3}'));
    await expect(readRecord(record)).rejects.toThrow(/Upgrade Cuadre/);
  });

  test("a write that fails half way leaves nothing, and gives its own error", async () => {
    const file = place().child("cut");
    async function* content() {
      yield Buffer.alloc(20 * 2 ** 20);
      throw new RangeError("enough");
    }
    await expect(file.write(content())).rejects.toThrow(RangeError);
    expect(await file.facts()).toBeUndefined();
  });
});
