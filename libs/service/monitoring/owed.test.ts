import { Registry } from "prom-client";
import { expect, test } from "vitest";
import { openBook } from "#test/book";
import { paying, periodIn } from "#test/closing";
import { sail } from "#test/parts";
import { feeAccounts, feesType, paymentsOf, runFees } from "#test/payments";
import { watchBooks } from "./books.ts";
import { unconfirmedAmounts } from "./owed.ts";

test("the metrics show what is owed, sent back, to be recovered, and unconfirmed by age", async () => {
  const book = openBook(sail, { definitions: [feesType()] });
  const [march, payments] = [periodIn(book, "fees"), paymentsOf(book, "fees")];
  await runFees(book, "2026-03", { bounced: "1.00", held: "20.00", silent: "300.00", debtor: "-4.00" });
  await payments.hold("held");
  await march.close(paying(feeAccounts(["", "bounced", "silent"])));
  await march.pay();
  const [{ id }] = await payments.list({ payee: "bounced" });
  await payments.mark({ id, state: "rejected" });

  const registry = new Registry();
  watchBooks(registry, book.lake, { books: {}, timeZone: "UTC" });
  const lines = (await registry.metrics()).split("\n");
  expect(lines.filter((line) => line.startsWith("cuadre_owed"))).toEqual(
    ['"owed"} 21', '"sent_back"} 1', '"to_recover"} 4'].map(
      (end) => `cuadre_owed_amount{book="default",type="fees",kind=${end}`,
    ),
  );
  expect(lines.filter((line) => /^cuadre_unconfirmed.* 300$/.test(line))).toHaveLength(1);

  const history = await book.lake.publications("default", "fees").read();
  const ageOn = (day) => unconfirmedAmounts(history, new Date(`${day}T12:00Z`)).find(([, amount]) => amount === 300)[0];
  expect(["2026-04-01", "2026-04-13", "2026-04-14", "2026-07-06"].map(ageOn)).toEqual([
    "recent",
    "recent",
    "long",
    "old",
  ]);
});
