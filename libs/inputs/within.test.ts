import { describe, expect, test } from "vitest";
import { defineJob, field, input, table } from "#definition";
import { openBook } from "#test/book";
import { parquetFolder } from "#test/copier";
import { engines } from "#test/parts";

const key = ["client"];
const loans = input({ name: "loans", key, columns: { client: field.text() } });
const columns = { client: field.text(), town: field.text() };
const clients = input({ name: "clients", key, columns, within: { input: loans, on: key } });
const found = table({ name: "found", key, columns, needs: { clients }, build: ({ clients }) => clients });
const lookup = defineJob({ type: "lookup", inputs: [loans, clients], tables: [found] });

const UNTIDY_KEYS = {
  "A\u001d1": "A1",
  "A\u007f2": "A2",
  "A\u00003": "A3",
  "A\t4": "A 4",
  "A5\u001a": "A5",
  "A6 ": "A6",
  "A7\r\n": "A7",
  "'A8": "A8",
  "A\u200b9": "A9",
};

describe.each(engines)("on $name", (engine) => {
  test("a key in Parquet is looked up as it is once cleaned", async () => {
    const [written, sought] = [[...Object.keys(UNTIDY_KEYS), "B\u001d1"], Object.values(UNTIDY_KEYS)];
    const job = await openBook(engine, { definitions: [lookup] }).run({
      dryRun: true,
      inputs: {
        loans: sought.map((client) => ({ client })),
        clients: parquetFolder(JSON.stringify({ a: { client: written, town: written.map(() => "Adeje") } })),
      },
    });
    expect((await job.rows("found")).map(({ client }) => client)).toEqual(sought.toSorted());
  });
});
