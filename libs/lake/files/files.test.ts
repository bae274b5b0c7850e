// Whatever reads stored rows notices that they are not what was written.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { compare, explain, reportOf } from "#analysis";
import { LOCAL_USER } from "#contract";
import { lit } from "#spark-connect";
import { openBook } from "#test/book";
import { textOf } from "#test/closing";
import { accounts, DAMAGES, filesIn, marchThatIs, replace, validations } from "#test/damage";
import { engines, sail } from "#test/parts";
import { prune } from "../prune.ts";

const [published, proposed, paid] = ["published", "proposed", "paid"].map((stage) => marchThatIs(sail, stage));
const partsOf = ({ root }, table) => filesIn(join(root, "cuadre.files"), new RegExp(`/${table}/[^.].*parquet$`));
const DAMAGED = /is damaged.*Restore it from a backup/;

describe.each(Object.entries(DAMAGES))("where a table's file is %s", (_, damage) => {
  test("a correction on the same data does not pay the month again", async () => {
    const { book } = await paid();
    const restores = partsOf(book, "by_operator").map(damage);
    const correct = () => book.run({ inputs: { validations }, correction: true });
    expect((await correct()).error).toMatchObject({
      code: "lake_damaged",
      message: expect.stringMatching(/by_operator.*from a backup/),
    });
    for (const restore of restores) restore();
    expect(await (await correct()).rows("corrections")).toEqual([]);
  });

  test("its month is neither proposed nor approved", async () => {
    const [first, second] = [await published(), await proposed()];
    for (const { book } of [first, second]) partsOf(book, "transfers").map(damage);
    await expect(first.march.propose(accounts)).rejects.toThrow(DAMAGED);
    await expect(first.march.propose()).rejects.toThrow(DAMAGED);
    await expect(second.march.approve()).rejects.toThrow(DAMAGED);
  });

  test("an open month is mended by running it again", async () => {
    const { book, march } = await published();
    for (const table of ["by_pass", "by_operator", "transfers"]) partsOf(book, table).map(damage);
    expect((await book.run({ inputs: { validations } })).error).toBeNull();
    expect((await march.close(accounts)).approvals[0].payment.total).toBe("10.00");
  });

  test("nothing reads it as a shorter table", async () => {
    const { book, jobId } = await published();
    const { services, results } = book;
    partsOf(book, "by_pass").map(damage);
    const readers = [
      () => results.page(jobId, "by_pass", { limit: 10 }),
      () => results.download(jobId, "by_pass", { format: "csv" }),
      () => explain(services, { jobId, table: "by_pass", key: ["operator=A"], language: "en" }, LOCAL_USER),
      () => compare(services, { jobId, otherId: jobId }, { limit: 10 }, LOCAL_USER),
      () => reportOf(services, { jobId, filters: [], language: "en" }, LOCAL_USER),
    ];
    for (const read of readers) await expect(read()).rejects.toThrow(DAMAGED);
    partsOf(book, "tallies").map(damage);
    expect((await book.run({ period: "2026-04", inputs: { validations } })).error.code).toBe("lake_damaged");
    expect((await results.page(jobId, "transfers", { limit: 10 })).items).toHaveLength(2);
  });
});

test("a correction checks the seals that it builds on", async () => {
  const { book } = await paid();
  writeFileSync(join(dirname(partsOf(book, "by_operator")[0]), "more"), "");
  const { error } = await book.run({ inputs: { validations }, correction: true });
  expect(error).toMatchObject({
    code: "lake_damaged",
    message: expect.stringMatching(/table by_operator.*not those that were proposed/),
  });
});

describe.each(engines)("on $name", (engine) => {
  test("other rows under a file's name are noticed, a stray file is not read, and a late loss is an error", async () => {
    const book = openBook(engine);
    const { files } = book.lake;
    await book.engine.withSession(async (spark) => {
      const write = (amount) =>
        files.write(spark.range(1, 1).select(lit(amount).alias("amount")), `cuadre.files/n${amount}`);
      const [one] = [await write(1), await write(2)];
      const [[own], [other]] = [partsOf(book, "n1"), partsOf(book, "n2")];
      copyFileSync(other, join(dirname(own), "copy"));
      const rows = await files.open(spark, one);
      expect(await rows.collect()).toEqual([{ amount: 1 }]);

      replace(own, () => readFileSync(other));
      await expect(files.open(spark, one)).rejects.toThrow("its files are not those that were written");
      await files.requireNoneLost(spark);
      DAMAGES.lost(own);
      await expect(files.requireNoneLost(spark)).rejects.toThrow("a file went while it was read");
    });
  });
});

test("a download that meets a prune is refused, or breaks off", async () => {
  const book = openBook(sail);
  const { id } = await book.run({ inputs: { validations }, dryRun: true });
  const download = () => book.results.download(id, "transfers", { format: "csv" });
  const begun = await download();
  const { jobs } = book.lake;
  const before = await jobs.get(id);
  await prune(book.lake, { before: new Date(Date.now() + 1000), dryRun: false });
  await expect(textOf(begun)).rejects.toThrow(DAMAGED);
  vi.spyOn(jobs, "get").mockResolvedValueOnce(before);
  await expect(download()).rejects.toMatchObject({ code: "gone" });
});
