import { expect, test } from "vitest";
import { unknownName } from "./names.ts";

test.each([
  ["wieght", ["ledger", "weight"], 'Did you mean "weight"?'],
  ["tpye", ["book", "type"], 'Did you mean "type"?'],
  ["DRY_RUN", ["dryRun", "period"], 'Did you mean "dryRun"?'],
  ["pass", ["fare", "pass_id"], 'Did you mean "pass_id"?'],
  ["commission", ["ledger", "weight"], 'Use one of "ledger", "weight".'],
  ["name", ["date"], 'Use "date".'],
  ["a", [], "None is accepted."],
])("%s among %j: %s", (given, valid, advice) => {
  expect(unknownName("param", given, valid)).toBe(`Unknown param "${given}". ${advice}`);
});

test("a long list of names is cut", () => {
  const valid = Array.from({ length: 100 }, (_, index) => `n${index}`);
  expect(unknownName("operator", "somebody", valid)).toMatch(/"n29" and 70 more\.$/);
});
