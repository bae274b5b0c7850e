import { describe, expect, test } from "vitest";
import { z } from "zod";
import { Storage } from "#storage";
import { folderWith } from "#test/files";
import { bucketFolder, s3 } from "#test/s3";
import { canonicalJson, hasHash, hashOfRecord } from "./hashes.ts";
import { NumberedRecords } from "./numbered.ts";
import { LATEST_FORMAT, RecordType } from "./records.ts";

const NOTE = RecordType.of("note", z.object({ writer: z.int() }));

describe.each([
  ["a disk", folderWith],
  ["S3", bucketFolder],
])("on %s", (_, newFolder) => {
  const place = () => new Storage(s3).at(newFolder());

  test("of many writers of one record, exactly one succeeds", async () => {
    const folder = place();
    const write = (_, writer) => NOTE.create(folder.child("1.json"), { writer });
    const outcomes = await Promise.all(Array.from({ length: 20 }, write));
    expect(outcomes.filter(Boolean)).toHaveLength(1);
    expect(await NOTE.read(folder.child("1.json"))).toEqual({ writer: outcomes.indexOf(true) });
    expect(await folder.names(/./)).toEqual(["1.json"]);
  });

  test("a record of a later format is refused, not misread", async () => {
    const record = place().child("1.json");
    await record.write(Buffer.from(`{"format":${LATEST_FORMAT + 1}}`));
    await expect(NOTE.read(record)).rejects.toThrow(/Upgrade Cuadre/);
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

const stored = (text) => new Storage().at(folderWith({ "00000001.json": text }));

test("a new record carries its kind, and one without is still read", async () => {
  const file = stored('{"format":1,"writer":1}').child("00000001.json");
  expect(await NOTE.read(file)).toEqual({ writer: 1 });
  await NOTE.write(file, { writer: 2 });
  expect(JSON.parse(await file.read())).toEqual({ format: 1, kind: "note", writer: 2 });
});

test.each([
  ['{"format":1,"wri', "it is not whole JSON"],
  ["null", "expected object"],
  ['{"writer":1}', "format"],
  ['{"format":1}', "writer"],
  ['{"format":1,"writer":"1"}', "writer"],
  ['{"format":1,"kind":"job","writer":1}', 'kind: "job" is not "note"'],
  ['{"format":1,"writer":1,"number":2}', "it has the number 2"],
])("%s is named as damaged", async (text, fault) => {
  const folder = stored(text);
  const { message } = await new NumberedRecords(folder, NOTE).at(1).catch((error) => error);
  expect(message).toMatch(`${folder.location}/00000001.json is damaged`);
  expect(message).toContain(fault);
});

test("a record that could not be read back is not written", async () => {
  const file = stored("").child("other.json");
  await expect(NOTE.create(file, { writer: Number.NaN })).rejects.toThrow("writer");
  expect(await file.facts()).toBeUndefined();
});

test("a hash ignores the order of keys, and takes any text", () => {
  const hash = hashOfRecord({ a: { x: 1, y: "\ud83d" }, b: [1, 2] });
  expect(hasHash({ b: [1, 2], a: { y: "\ud83d", x: 1 } }, hash)).toBe(true);
  expect(hasHash({ b: [2, 1], a: { y: "\ud83d", x: 1 } }, hash)).toBe(false);
  expect(canonicalJson({ b: undefined, a: null })).toBe('{"a":null}');
});
