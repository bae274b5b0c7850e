// What happens to each kind of row and state, on the smallest job types that carry. test/months has the three real ones.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { carried, defineJob, field, input, published, quarantine, table, withoutQuarantined } from "#definition";
import { prune } from "#lake";
import { sum } from "#spark-connect";
import { openBook } from "#test/book";
import { folderWith, toCsv } from "#test/files";
import { sail } from "#test/parts";

const money = { payee: field.text(), amount: field.money() };
const summed = (rows) => rows.groupBy("payee").agg(sum("amount").alias("amount"));

function feesWith({ hasIds = false, carries = false, counts = true } = {}) {
  const columns = { id: field.text(), day: field.date(), ...money };
  const fees = input({
    name: "fees",
    key: ["id"],
    columns,
    ...(counts && { counted: { date: "day", amount: "amount", hasIds } }),
  });
  const rows = withoutQuarantined(fees, quarantine({ unit: { name: "payee", plural: "payees", key: ["payee"] } }));
  const paid = table({
    name: "paid",
    key: ["payee"],
    columns: money,
    needs: { rows },
    build: ({ rows }) => summed(rows),
  });
  const balances = carried({
    name: "balances",
    key: ["payee"],
    columns: money,
    needs: { paid },
    build: ({ opening, paid }) => summed(opening.unionByName(paid)),
  });
  return defineJob({
    type: "fees",
    tables: carries ? [paid, balances] : [paid],
    payees: { table: paid, amount: "amount" },
  });
}

const fee = (id, day, amount = "1.00", payee = "ana") => ({ id, day: `2026-${day}`, payee, amount });
const file = (rows, name = "fees.csv") => join(folderWith({ [name]: toCsv(rows) }), name);
const warned = ({ warnings }) => Object.fromEntries(warnings.map(({ code, message }) => [code, message]));

function office(definition, root) {
  const book = openBook(sail, { definitions: [definition], root });
  return {
    ...book,
    month: (month, uri, more) => book.run({ period: `2026-${month}`, inputs: { fees: { uri } }, ...more }),
    isStale: async (month) => (await book.results.period("default", definition.type, `2026-${month}`)).stale,
  };
}

const FROM_BOOK = { opening: "book" };
const TRY_BOOK = { opening: "book", dryRun: true };

describe("where equal rows are real", () => {
  const january = [fee("a", "01-05"), fee("a", "01-05"), fee("b", "01-20", "2.00")];
  const [february, late] = [[fee("c", "02-03", "10.00")], fee("d", "01-30", "5000.00")];

  test("an earlier row is skipped, late or bad, by its file and its month", async () => {
    const { month } = office(feesWith());
    const first = file(january);
    await month("01", first);

    const again = await month("02", [first, file(february)], TRY_BOOK);
    expect(await again.lines("paid")).toEqual(["ana 10.00"]);
    expect(warned(again)).toEqual({ already_counted: "Skipped 3 rows of fees that the book had already counted." });

    const whole = await month("02", [first, file([...february, late, ...january.toReversed()])], TRY_BOOK);
    expect(await whole.lines("paid")).toEqual(["ana 5010.00"]);
    expect(await whole.lines("late")).toEqual(['fees {"id":"d"} 2026-01-30 5000.00']);
    expect(warned(whole).late_rows).toContain("1 row of fees, for 5000.00");

    for (const files of [[file([...february, january[2]])], [first, file([...february, january[2]])]]) {
      expect((await month("02", files, TRY_BOOK)).error).toMatchObject({
        code: "bad_rows",
        message: expect.stringMatching(/cannot tell which of its rows are new.*opening: inputs/),
        examples: [{ line: 3, value: "b 2026-01-20 ana 2.00; 2026-01 counted b 2026-01-20 ana 2.00" }],
      });
    }
    const twice = await month("02", [file([...january, late]), file([...february, late])], TRY_BOOK);
    expect(twice.error.examples[0].value).toContain("another file has it too");

    const unasked = await month("02", file([...february, late, january[0]]), { dryRun: true });
    expect(unasked.manifest.opening).toBe("inputs");
    expect(await unasked.lines("paid")).toEqual(["ana 10.00"]);
    expect(warned(unasked).uncounted_rows).toMatch(
      /1 row of fees, for 5000.00, dated in 2026-01.*correct.*opening: book/,
    );
  });

  test("a late row that its own month takes in is skipped from then on, and one that is dropped is missed", async () => {
    const { month, isStale } = office(feesWith());
    const second = file([...february, late]);
    await month("01", file(january));
    await month("02", second, FROM_BOOK);
    expect(await (await month("02", second, { dryRun: true })).lines("paid")).toEqual(["ana 5010.00"]);
    expect(warned(await month("02", file(february), { dryRun: true })).rows_dropped).toContain("5000.00, as late");

    await month("01", file([...january, fee("e", "01-31")]));
    expect(await isStale("02")).toBe(false);
    expect(warned(await month("01", file([...january, late]))).counted_twice).toMatch(
      /^2026-02 has already counted 1 row of fees, for 5000.00/,
    );
    expect(await isStale("02")).toBe(true);
    const rerun = await month("02", second, FROM_BOOK);
    expect([await rerun.lines("paid"), Object.keys(warned(rerun))]).toEqual([["ana 10.00"], ["already_counted"]]);
    expect(await (await month("03", second, TRY_BOOK)).lines("paid")).toEqual([]);

    await month("01", file(january));
    expect(await isStale("02")).toBe(true);
  });

  test("a quarantined unit's rows come back as late, and the others of their file do not", async () => {
    const { month } = office(feesWith());
    const own = fee("x", "01-06", "7.00", "bea");
    await month("01", file([...january, own, fee("y", "01-07", "?", "bea")]), { onBadRows: "quarantine" });
    const mended = file([...january, own, fee("y", "01-07", "3.00", "bea")]);
    const onlyMended = await month("02", file([fee("y", "01-07", "3.00", "bea")]), TRY_BOOK);
    expect(warned(onlyMended).quarantined_rows_missing).toContain("2026-01 quarantined 1 row");
    expect(await (await month("02", mended, FROM_BOOK)).lines("paid")).toEqual(["bea 10.00"]);
    expect(await (await month("03", mended, TRY_BOOK)).lines("paid")).toEqual([]);
  });

  test("an amended row is not paid on top of the one that it amends", async () => {
    const { month } = office(feesWith());
    const bea = (amount) => fee("z", "01-09", amount, "bea");
    await month("01", file([...january, bea("100.00")]));
    const amended = file([...january, bea("110.00"), fee("c", "02-03", "1.00", "eva")]);
    expect(await (await month("02", amended, { ...TRY_BOOK, onBadRows: "quarantine" })).lines("paid")).toEqual([
      "eva 1.00",
    ]);
    expect(warned(await month("02", amended, { dryRun: true })).uncounted_rows).toMatch(
      /110.00.*also lack 1 row of fees, for 100.00/,
    );
  });

  test("a month that is run again with other files, or with an export and its successor, says so", async () => {
    const { month } = office(feesWith());
    const first = file(january, "first.csv");
    await month("01", first);
    const again = (uri) => month("01", uri, { dryRun: true }).then(warned);
    expect(await again(file([...january.slice(0, 2), fee("b", "01-20", "3.00")]))).toEqual({});
    expect((await again(file([late]))).rows_dropped).toContain("3 rows of fees, for 4.00");
    expect(await again([first, file([...january, late], "second.csv")])).toEqual({
      overlapping_files: expect.stringMatching(/first.csv are in second.csv/),
    });
  });

  test("rows that were left out for a later month are missed by name, unless they come in any file", async () => {
    const { month } = office(feesWith());
    const early = file([...january, ...february], "until-february-3.csv");
    await month("01", early);
    const rest = [fee("f", "02-20")];
    expect(warned(await month("02", file(rest), { dryRun: true })).left_out_rows_missing).toContain(
      "until-february-3.csv",
    );
    expect(warned(await month("02", file([...rest, ...february]), { dryRun: true }))).toEqual({});
    expect(await (await month("02", [early, file(rest)], TRY_BOOK)).lines("paid")).toEqual(["ana 11.00"]);
  });
});

test("a known id is skipped with its values, and is bad data with others, also under this month's date", async () => {
  const { month } = office(feesWith({ hasIds: true }));
  await month("01", file([fee("a", "01-05"), fee("b", "01-31")]));
  const part = await month("02", file([fee("b", "01-31"), fee("c", "01-31", "4.00")]), TRY_BOOK);
  expect(await part.lines("paid")).toEqual(["ana 4.00"]);

  const changed = await month("02", file([fee("a", "01-05", "9.00"), fee("b", "02-01")]), TRY_BOOK);
  expect(changed.error.examples.map(({ value }) => value)).toEqual([
    "a 2026-01-05 ana 9.00; 2026-01 counted a 2026-01-05 ana 1.00",
    "b 2026-02-01 ana 1.00; 2026-01 counted b 2026-01-31 ana 1.00",
  ]);
  const withOlder = await month("02", file([fee("a", "01-05"), fee("b", "02-01")]), { dryRun: true });
  expect(withOlder.error.message).toContain("has counted a row with this id");
});

describe("a balance", () => {
  test("is stale exactly while it does not follow from the months before, and prune keeps what it opens from", async () => {
    const { month, isStale, lake, root } = office(feesWith({ carries: true }));
    const [january, february, march] = ["01", "02", "03"].map((name) => file([fee(name, `${name}-01`, "100.00")]));
    await month("01", january);
    await month("02", february);
    const replaced = await month("01", january);
    expect(await isStale("02")).toBe(false);
    await month("02", february);
    rmSync(join(root, "cuadre.files/jobs", replaced.id), { recursive: true });

    await month("01", file([fee("01", "01-01", "500.00")]));
    const early = await month("03", march);
    expect([await isStale("02"), await isStale("03"), Object.keys(warned(early))]).toEqual([
      true,
      true,
      ["stale_opening"],
    ]);
    expect(await (await month("02", february)).lines("balances")).toEqual(["ana 600.00"]);
    expect([await isStale("02"), await isStale("03")]).toEqual([false, true]);

    const last = await month("03", march);
    await prune(lake, { before: new Date(Date.now() + 1_000), dryRun: false });
    const may = await month("05", [january, march], { ...TRY_BOOK, onBadRows: "quarantine" });
    expect(may.manifest.openedFrom).toBe(last.id);
    expect(Object.keys(warned(may))).toEqual(["already_counted", "late_rows", "missing_period"]);

    rmSync(join(root, (await lake.jobs.get(last.id)).tables.balances.folder), { recursive: true });
    const april = file([fee("04", "04-01")]);
    expect((await month("04", april)).error.code).toBe("lake_damaged");
    await month("03", march);
    expect(await (await month("04", april)).lines("balances")).toEqual(["ana 701.00"]);
  });

  test("that a job type gains opens empty, with a warning, and earlier rows that were not kept are refused", async () => {
    const before = office(feesWith({ counts: false }));
    const january = file([fee("a", "01-05")]);
    await before.month("01", january);
    const { month } = office(feesWith({ carries: true }), before.root);
    expect((await month("02", january, FROM_BOOK)).error.code).toBe("history_needed");
    expect(warned(await month("02", file([fee("b", "02-05")]))).no_history).toContain("2026-01 was published before");
  });

  const fees = input({ name: "fees", key: ["id"], columns: { id: field.text(), ...money } });
  const toDate = (name) =>
    table({
      name: "to_date",
      key: ["payee"],
      columns: money,
      needs: { fees, earlier: published(name, money) },
      build: ({ fees, earlier }) => summed(earlier.drop("period").unionByName(fees.drop("id"))),
    });

  test("that is read with `published` is stale too once those rows change", async () => {
    const { month, isStale } = office(defineJob({ type: "fees", tables: [toDate("to_date")] }));
    const of = (amount) => file([fee("a", "01-01", amount)]);
    await month("01", of("100.00"));
    await month("02", of("100.00"));
    expect(warned(await month("01", of("100.00")))).toEqual({});
    expect(warned(await month("01", of("500.00"))).stale_periods).toContain("2026-02");
    expect(await (await month("02", of("100.00"))).lines("to_date")).toEqual(["ana 600.00"]);
    expect(await isStale("02")).toBe(false);
  });

  test("under a name that the job type does not have is refused", () => {
    expect(() => defineJob({ type: "fees", tables: [toDate("to_dat")] })).toThrow(/published\("to_dat"\).*to_date/);
  });
});

test("a job type that carries nothing cannot open from the book", async () => {
  const { month } = office(feesWith({ counts: false }));
  await expect(month("01", file([fee("a", "01-05")]), FROM_BOOK)).rejects.toThrow("carries nothing");
});
