import { expect, test } from "vitest";
import { periodOf, resolvePeriod } from "./period.ts";

test("a period knows its days", () => {
  expect(periodOf("2024-02")).toEqual({
    name: "2024-02",
    firstDay: "2024-02-01",
    lastDay: "2024-02-29",
    firstDayAfter: "2024-03-01",
  });
  expect(periodOf("2025-12").firstDayAfter).toBe("2026-01-01");
});

test("previous and current follow the configured zone", () => {
  const newYearInMadrid = new Date("2025-12-31T23:30:00Z");
  expect(resolvePeriod("previous", newYearInMadrid, "Europe/Madrid")).toBe("2025-12");
  expect(resolvePeriod("previous", newYearInMadrid, "UTC")).toBe("2025-11");
  expect(resolvePeriod("current", newYearInMadrid, "Europe/Madrid")).toBe("2026-01");
});
