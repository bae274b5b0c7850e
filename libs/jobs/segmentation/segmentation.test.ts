import { describe, expect, test } from "vitest";
import { defineJob, field, JobFailure, table } from "#definition";
import { Engine } from "#engine";
import { Cancellation } from "#pipeline";
import { array, arrayToVector, col } from "#spark-connect";
import { copier } from "#test/copier";
import { openMllibBook } from "#test/mllib";
import { spark } from "#test/parts";
import { reportLines } from "#test/report";

const GROUPS = [
  { invoices: 120, billed: 100, paid: 1, tariff: "E1" },
  { invoices: 80, billed: 900, paid: 1, tariff: "C1" },
  { invoices: 60, billed: 500, paid: 0, tariff: "E1" },
  { invoices: 40, billed: 1500, paid: 0.5, tariff: null },
];
const planted = (groups) =>
  groups.flatMap(({ invoices, billed, paid, tariff }, group) =>
    Array.from({ length: invoices }, (_, at) => {
      const row = {
        posted_on: "2026-03-05",
        invoiced_on: "2026-03-05",
        customer: `c${at}`,
        invoice: `${group}-${at}`,
        tariff,
      };
      const amount = billed + (at % 5) * 2;
      return [
        { ...row, kind: "FACT", amount },
        { ...row, kind: "RECA", amount: amount * paid },
      ];
    }).flat(),
  );
const orphan = {
  kind: "RECA",
  posted_on: "2026-03-05",
  invoiced_on: "2026-03-05",
  customer: "x",
  invoice: "orphan",
  amount: 7,
};

describe.runIf(spark)("on Spark", { timeout: 600_000 }, () => {
  test("planted groups and their number are found, and again from the book, in another order", async () => {
    const { run, ...book } = openMllibBook("segmentation");
    const movements = [...planted(GROUPS), orphan];
    const job = await run({ inputs: { movements } });
    expect(await job.lines("profiles")).toEqual([
      "1 120 104.00 0.00 1.000000 E1",
      "2 80 904.00 0.00 1.000000 C1",
      "3 60 504.00 504.00 0.000000 E1",
      "4 40 1504.00 752.00 0.000000 ",
    ]);
    expect((await job.rows("silhouettes")).map(({ k }) => k)).toEqual([2, 3, 4, 5, 6, 7]);
    const segments = await job.rows("segments");
    expect(segments.filter(({ invoice, segment }) => segment === Number(invoice[0]) + 1)).toHaveLength(300);

    expect((await reportLines(book, job, "segment=4"))["The groups on their two components"]).toHaveLength(40);

    await book.deliver(await book.draft({ type: "reconciliation", inputs: { movements: movements.toReversed() } }));
    const again = await run({ dryRun: true, params: { k: 4, space: "components" }, inputs: {} });
    expect(await again.rows("segments")).toEqual(segments);
    expect(await again.rows("silhouettes")).toMatchObject([{ k: 4 }]);
  });

  test.each([
    [planted([{ ...GROUPS[0], invoices: 9 }]), {}, /needs 10 paid or open invoices, and found 9/],
    [planted([GROUPS[0]]), { k: 6 }, /only 5 kinds. Give a k of at most 5/],
  ])("too few invoices or kinds of them is a clear error: %#", async (movements, params, message) => {
    const { error } = await openMllibBook("segmentation").run({ params, inputs: { movements } });
    expect(error).toMatchObject({ code: "too_few_rows", message: expect.stringMatching(message) });
  });

  test.each(["succeeded", "failed", "cancelled"])(
    "the session that holds the models of a job that has %s is closed",
    async (state) => {
      const stop = new AbortController();
      const fitted = table({
        name: "copy",
        key: ["id"],
        columns: { id: field.text() },
        needs: { things: copier.inputs[0] },
        async build({ things }, _, models) {
          await models.fit(
            "feature.MaxAbsScaler",
            { inputCol: "v", outputCol: "w" },
            things.withColumn("v", arrayToVector(array(col("units").cast("double")))),
          );
          if (state === "cancelled") stop.abort(new Cancellation("Stop."));
          if (state === "failed") throw new JobFailure("own", "No.");
          return things;
        },
      });
      const { run, sessions } = openMllibBook("fitting", {
        definitions: [defineJob({ type: "fitting", needsMllib: true, tables: [fitted] })],
      });
      expect((await run({ dryRun: true, inputs: { things: [{ id: "A" }] } }, { signal: stop.signal })).state).toBe(
        state,
      );
      await expect(new Engine(spark.url).open({ sessionId: sessions[0] })).rejects.toThrow("SESSION_CLOSED");
    },
  );
});
