// Each file is overwritten at a set point of its reading. The new version has the same size and, on a disk, the same time.
import { readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { DataFrame } from "#spark-connect";
import { Storage } from "#storage";
import { cells, reader } from "#test/copier";
import { folderWith } from "#test/files";
import { engines, parts, sail } from "#test/parts";
import { writtenByPython } from "#test/python";
import { bucketFolder } from "#test/s3";

const binaries = writtenByPython(`
import zipfile, xlsxwriter, pyarrow as pa, pyarrow.parquet as pq
for n in (1, 2):
    pq.write_table(pa.table({"id": ["A"], "amount": [n]}), f"{n}.parquet")
    with zipfile.ZipFile(f"{n}.zip", "w") as zip: zip.writestr("a.csv", f"id,amount\\nA,{n}\\n")
    with xlsxwriter.Workbook(f"{n}.xlsx") as book: book.add_worksheet().write_column(0, 0, ["id", n])`);
const binary = (ending) => (version) => readFileSync(join(binaries, `${version}.${ending}`));
const VERSIONS = {
  csv: (version) => `id,amount\n${`A,${version}\n`.repeat(100)}`,
  gzip: (version) => gzipSync(`id,amount\nA,${version}\n`),
  jsonl: (version) => `{"id": "A", "amount": ${version}}\n`,
  json: (version) => `[{"id": "A", "amount": ${version}}]`,
  html: (version) => `<table><tr><td>id<tr><td>${version}</table>`,
  xlsx: binary("xlsx"),
  zip: binary("zip"),
  parquet: binary("parquet"),
};

const storage = new Storage(parts.s3);
const STORES = {
  disk() {
    const place = storage.at(join(folderWith(), "a"));
    function put(content) {
      writeFileSync(place.location, content);
      utimesSync(place.location, 1e9, 1e9);
    }
    return { place, put };
  },
  bucket() {
    const place = storage.at(`${bucketFolder()}/a`);
    return { place, put: (content) => place.write(Buffer.from(content)) };
  },
};

function replace(owner, method, wrap) {
  const original = owner[method];
  const spy = vi.spyOn(owner, method).mockImplementation(wrap(original));
  onTestFinished(() => spy.mockRestore());
}

/** Calls `act` once the place's first bytes have been fetched. */
function onFirstBytes(place, act) {
  let acted = null;
  replace(
    Object.getPrototypeOf(place),
    "stream",
    (stream) =>
      async function* (range) {
        for await (const chunk of stream.call(this, range)) {
          if (this.location === place.location) acted ??= Promise.resolve(act());
          await acted;
          yield chunk;
        }
      },
  );
}

/** Calls `act` before the engine's first query after Node has opened the place. */
function onFirstQuery(place, act) {
  let [isOpen, acted] = [false, undefined];
  onFirstBytes(place, () => (isOpen = true));
  replace(
    DataFrame.prototype,
    "collect",
    (collect) =>
      async function (...options) {
        if (isOpen) acted ??= Promise.resolve(act());
        await acted;
        return collect.apply(this, options);
      },
  );
}

const changed = ({ location }) => ({ code: "input_changed", message: expect.stringContaining(`${location} changed`) });

describe.each(Object.keys(STORES))("on a %s", (store) => {
  test.each(Object.keys(VERSIONS))("%s that is overwritten while Node reads it fails the job", async (format) => {
    const { place, put } = STORES[store]();
    await put(VERSIONS[format](1));
    onFirstBytes(place, () => put(VERSIONS[format](2)));
    expect((await reader(sail)(place.location)).error).toMatchObject(changed(place));
  });

  test("a file that is half written is not called damaged", async () => {
    const { place, put } = STORES[store]();
    await put(VERSIONS.xlsx(1));
    onFirstBytes(place, () => put(VERSIONS.xlsx(2).subarray(0, 100)));
    expect((await reader(sail)(place.location)).error).toMatchObject(changed(place));
  });

  describe.each(engines)("Parquet on $name", (engine) => {
    test.each([
      ["another version", () => VERSIONS.parquet(2)],
      ["half a file", () => VERSIONS.parquet(2).subarray(0, 100)],
    ])("fails the job where the engine finds %s", async (_, next) => {
      const { place, put } = STORES[store]();
      await put(VERSIONS.parquet(1));
      onFirstQuery(place, () => put(next()));
      expect((await reader(engine)(place.location)).error).toMatchObject(changed(place));
    });
  });
});

test("a file that goes while another of its folder is read fails the job", async () => {
  const folder = storage.at(folderWith({ a: "id\nA\n", b: "id\nB\n" }));
  onFirstBytes(folder.child("a"), () => rmSync(folder.child("b").location));
  expect((await reader(sail)(folder.location)).error).toMatchObject(changed(folder.child("b")));
});

test("text that has been read whole may change, since the job has its own copy", async () => {
  const { place, put } = STORES.disk();
  put("id,amount\nA,1\n");
  onFirstQuery(place, () => put("id,amount\nA,2\n"));
  expect(await cells(await reader(sail)(place.location), "amount")).toEqual([["1.00"]]);
});
