import { expect, test } from "vitest";
import { openBook } from "#test/book";
import { engines } from "#test/parts";
import { idOf } from "../formats/index.ts";
import { frozenPaymentsOf } from "./ids.ts";

test.each(engines)("on $name, a payment of the first release has the ids that its file got", async (engine) => {
  const { lake, services } = openBook(engine);
  const parties = ["", "F/000123", 'a\\/"b"', "Muñoz 地铁 🚌", "tab\t line\n unit\u001f del\u007f \u2028"];
  const rows = parties.map((party) => ({ payer: party, payee: party }));
  const fields = ["payer", "payee"].map((name) => ({ name, type: "string" }));
  const found = await services.withEngineSession(async ({ spark, scratch }) => {
    const payments = await lake.files.write(spark.createDataFrame(rows, fields), `${scratch}/payments`);
    const payout = {
      proposal: { kind: "proposal", jobs: ["J1", "J2"], payment: { payments } },
      approval: { number: 3 },
    };
    return (await frozenPaymentsOf({ book: "b", type: "t", files: lake.files, spark }, payout)).collect();
  });
  expect(found).toHaveLength(parties.length);
  for (const { payer, payee, message_id, id } of found)
    expect([message_id, id]).toEqual([idOf("b", "t", ["J1", "J2"], 3, payer), idOf(message_id, payee)]);
});
