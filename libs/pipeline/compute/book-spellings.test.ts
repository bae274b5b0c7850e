// A file in which only some identifiers end in .0 keeps them, so it leaves a book as an earlier release would have.
import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { ibanOf, paying, periodIn } from "#test/closing";
import { parquetFolder } from "#test/copier";
import { engines, sail } from "#test/parts";
import { accrual, BANK, bankInputs, key, natural, plus, settle } from "../../jobs/settlement/testing/bank.ts";

const tap = (pass_id: string, operator: string, day: string, seller = "9.0"): Record<string, string> => ({
  pass_id,
  price: "30.00",
  transaction_id: day,
  validated_at: `2026-${day} 08:00`,
  operator,
  seller,
});

describe.each(engines)("on $name", (engine) => {
  test("a pass, an operator and a seller go on under the book's spelling", async () => {
    const book = openBook(engine);
    const february = [tap("5071.0", "7.0", "02-10"), tap("X", "BUS", "02-11", "SHOP")];
    await book.run({ period: "2026-02", inputs: { validations: february } });
    const job = await book.run({
      inputs: { validations: [tap("5071.0", "7.0", "02-10"), tap("5071.0", "8.0", "03-10")] },
    });
    expect((await job.rows("by_operator")).map(({ operator, earned }) => [operator, earned])).toEqual([
      ["7.0", "-15.00"],
      ["8", "15.00"],
      ["9.0", "0.00"],
    ]);
    expect((await job.rows("by_pass"))[0].pass_id).toBe("5071.0");
  });
});

test("a payee keeps its account, and a correction of the same figures moves nothing", async () => {
  const book = openBook(sail);
  const of = (...persons: string[]): object => ({
    contract_parties: persons.map((person, index) => ({ ...key(`C${index + 1}`), ...natural(person) })),
    persons: persons.map((person) => ({ ...natural(person), country: "ES" })),
    contracts: persons.map((_, index) => ({ ...BANK.contracts[0], ...key(`C${index + 1}`) })),
  });
  expect((await (await settle(book, of("12.0", "ana"))).rows("by_agent"))[0].person).toBe("12.0");
  const march = periodIn(book, "settlement");
  await march.close(
    paying([
      { company: "BANK", name: "Bank", iban: ibanOf(1) },
      { company: "BANK", ...natural("12.0"), name: "Ana", iban: ibanOf(2) },
    ]),
  );
  expect(await march.rows("payments")).toMatchObject([{ payee: "F/12.0" }]);
  expect(await (await settle(book, of("12.0"), { correction: true })).rows("corrections")).toEqual([]);
});

test("keys that are looked up in Parquet match however either side spells them", async () => {
  const persons = parquetFolder(
    String.raw`{"a": {"person_type": ["F"] * 4, "person": ["ana\u200b", "12.0", "'13", "zoe"], "country": ["ES"] * 4}}`,
  );
  const more = ["12", "13"];
  const tables = plus({
    contracts: more.map((id) => ({ ...BANK.contracts[0], ...key(id) })),
    contract_parties: more.map((id) => ({ ...key(id), ...natural(id) })),
    accruals: more.map((id) => accrual(id, "10.00")),
  });
  const job = await openBook(sail).run({ type: "settlement", inputs: { ...bankInputs(tables), persons } });
  expect((await job.rows("by_agent")).map(({ person }) => person)).toEqual(["12", "13", "ana"]);
});
