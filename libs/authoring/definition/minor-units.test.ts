import { expect, test } from "vitest";
import { openBook } from "#test/book";
import { csvFile } from "#test/closing";
import { engines, sail } from "#test/parts";
import { defineJob, field, input, table } from "./index.ts";

function read(engine, options, cell) {
  const amounts = Object.fromEntries(options.map((own, index) => [`amount_${index}`, field.money(own)]));
  const shape = { key: ["id"], columns: { id: field.text(), ...amounts } };
  const needs = { rows: input({ name: "rows", ...shape }) };
  const copy = table({ name: "copy", ...shape, needs, build: ({ rows }) => rows });
  const uri = csvFile([Object.fromEntries(Object.keys(shape.columns).map((name) => [name, cell]))]);
  const book = openBook(engine, { definitions: [defineJob({ type: "copier", tables: [copy] })] });
  return book.run({ dryRun: true, inputs: { rows: { uri, minorUnits: true } } });
}

test.each(engines)(
  "on $name, minor units are the currency's, and cents where the scale is only finer",
  async (engine) => {
    const options = [0, 1, 2, 3, 4, 6].map((scale) => ({ scale }));
    const job = await read(engine, [...options, { scale: 3, minorDigits: 2 }, { scale: 4, minorDigits: 4 }], "1250");
    expect(await job.lines("copy")).toEqual(["1250 1250 12.5 12.50 1.250 12.5000 12.500000 12.500 0.1250"]);
  },
);

test("cents that the scale cannot hold are bad data, and are not rounded", async () => {
  const { error } = await read(sail, [{ scale: 0, minorDigits: 2 }], "1250");
  expect(error.message).toContain("is not a whole number of cents that is a multiple of 100");
});
