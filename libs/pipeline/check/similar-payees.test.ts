import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { engines } from "#test/parts";
import { rides } from "../../jobs/compensation/testing/taps.ts";

describe.each(engines)("on $name", (engine) => {
  test("payees that differ in case, accents, width or a final stop stay apart, with a warning", async () => {
    const names = ["Ávila", "AVILA", "Ｂｕｓ", "Bus", "Tram S.A.", "Tram S.A", "Metro", "METRO", "07", "7"];
    const job = await openBook(engine).run({ dryRun: true, inputs: { validations: rides("P", names) } });
    expect(await job.rows("by_operator")).toHaveLength(names.length + 1);
    expect(job.warnings).toEqual([
      { code: "similar_names", count: 4, message: expect.stringMatching(/"AVILA" and "Ávila".*replace: \{ operator/) },
    ]);
  });
});
