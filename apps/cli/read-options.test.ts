import { expect, test } from "vitest";
import { withReadOptions } from "./read-options.ts";

test("--read gives joined columns, empty words, replacements and signs", () => {
  const flags = [
    "columns.at=[Date, Start Time]",
    "columns.id=[Card]",
    "empty=n/a,-",
    "taps.replace.operator.Bus S.A.=Bus",
    "replace.operator.BUS=Bus",
    "negate.amount=kind=RECA",
    "negate.amount=Credit",
    "negate.units=always",
  ];
  expect(withReadOptions({ taps: "a.csv" }, flags, [{ name: "taps", aliases: [] }]).taps).toEqual({
    uri: "a.csv",
    columns: { at: ["Date", "Start Time"], id: "[Card]" },
    empty: ["n/a", "-"],
    replace: { operator: { "Bus S.A.": "Bus", BUS: "Bus" } },
    negate: {
      amount: [
        { column: "kind", operator: "=", value: "RECA" },
        { column: "Credit", operator: "notNull" },
      ],
      units: [],
    },
  });
});
