import { expect, test } from "vitest";
import { isOverdue } from "./books.ts";

test.each([
  [["2026-02"], "2026-04-05T23:00Z", "UTC", false],
  [["2026-02"], "2026-04-05T23:00Z", "Europe/Madrid", true],
  [["2026-01"], "2026-04-01T00:00Z", "UTC", true],
  [["2026-02", "2026-04"], "2026-04-20T00:00Z", "UTC", true],
  [["2026-03"], "2026-04-20T00:00Z", "UTC", false],
  [[], "2026-04-03T00:00Z", "UTC", false],
  [[], "2026-04-06T00:00Z", "UTC", true],
])("with %j published and the 5th as due day, at %s in %s, overdue is %s", (published, now, zone, expected) => {
  expect(isOverdue(published, 5, new Date(now), zone)).toBe(expected);
});
