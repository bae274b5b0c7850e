import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Storage } from "#storage";
import { openBook } from "#test/book";
import { TAPS } from "#test/cli";
import { cells, parquetFolder, reader } from "#test/copier";
import { engines, parts, sail } from "#test/parts";
import { writtenByPython } from "#test/python";
import { bucketFolder } from "#test/s3";

async function bucketWith(files) {
  const folder = new Storage(parts.s3).at(bucketFolder());
  for (const [name, content] of Object.entries(files)) await folder.child(name).write(Buffer.from(content));
  return folder.location;
}
const parquet = (id) => readFileSync(join(parquetFolder(`{"a": {"id": ["${id}"]}}`), "a"));

describe.each(engines)("on $name", (engine) => {
  test("objects of any format and name are read, into a lake on S3", async () => {
    const workbook = writtenByPython(
      `import openpyxl; b = openpyxl.Workbook(); b.active.append(["id"]); b.active.append(["E"]); b.save("e")`,
    );
    const folder = await bucketWith({
      "in/año 1+1.csv": Buffer.from("id;remark\nA;Muñoz\n", "latin1"),
      "in/remark=x/b.parquet": parquet("B"),
      "in/_c [1].parquet": parquet("C"),
      "in/año 50%41+#.parquet": parquet("D"),
      "in/e.xlsx": readFileSync(join(workbook, "e")),
      "in/_SUCCESS": "",
      in: "",
      "in-other/z.csv": "id\nZ\n",
    });
    const job = await reader(engine, { root: bucketFolder() })([`${folder}/in`, parquetFolder(`{"f": {"id": ["F"]}}`)]);
    expect((await cells(job, "id", "remark")).join(" ")).toBe("A,Muñoz B,x C, D, E, F,");
  });

  test("a job is published in a lake on S3, and a rerun replaces its period there", async () => {
    const root = bucketFolder();
    const book = openBook(engine, { root });
    const upload = await book.lake.uploads.add("default", "taps.csv", [readFileSync(TAPS)], 1000);
    const request = { inputs: { validations: upload }, params: { ledger: false } };
    expect(await book.run(request)).toMatchObject({ published: true, summary: { shared: "10.00" } });

    const again = await openBook(sail, { root }).run(request);
    const { uri, version } = again.tables.find(({ name }) => name === "transfers");
    expect([uri, version]).toEqual([`${root}/default/compensation/transfers`, 1]);
    const copied = await reader(engine)(uri, { columns: { id: "payee", remark: "job_id" } });
    expect(await cells(copied, "id", "amount", "remark")).toEqual([
      ["MTSA", "2.50", again.id],
      ["TITSA", "5.00", again.id],
      ["TLE", "2.50", again.id],
    ]);
    const left = await book.lake.storage.inBucket(root).files();
    expect(left.filter(({ name }) => name.includes("scratch"))).toEqual([]);
  });
});

test("a prefix whose objects are named after the inputs gives them all", async () => {
  const inputs = await bucketWith({ "validations/march.csv": readFileSync(TAPS), "notes.txt": "" });
  expect(await openBook(sail).run({ inputs, dryRun: true })).toMatchObject({ summary: { shared: "10.00" } });
});

test("a wrong bucket or prefix says so", async () => {
  expect((await reader(sail)("s3://no-such-bucket/a")).error.message).toMatch(/bucket does not exist/);
  expect((await reader(sail)(bucketFolder())).error.message).toMatch(/things has no file/);
});
