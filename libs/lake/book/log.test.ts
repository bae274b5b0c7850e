// A log that has lost a record stops its book and job type, and names what to restore.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { prune } from "#lake";
import { openBook } from "#test/book";
import { periodIn, verify } from "#test/closing";
import { accounts, DAMAGES, filesIn, marchThatIs, validations } from "#test/damage";
import { sail } from "#test/parts";

const [published, paid] = ["published", "paid"].map((stage) => marchThatIs(sail, stage));
const recordsOf = ({ root }, pattern) => filesIn(join(root, "cuadre.records/publications"), pattern);
/** Gives the reason, whether the job is refused or fails. */
const failureOf = (run) =>
  run.then(
    ({ error }) => error?.message,
    ({ message }) => message,
  );

// The four records are the publication, the proposal, the approval and the payment files.
test.each([
  ["the first", /01\.json$/, 1],
  ["one in the middle", /02\.json$/, 2],
  ["the last", /04\.json$/, 4],
  ["all after the publication", /0[234]\.json$/, 2],
  ["all of them", /json$/, 1],
])("without %s, a paid month is not paid again", async (_, pattern, number) => {
  const { book: running, files } = await paid();
  await periodIn(running, "compensation").status();
  const restores = recordsOf(running, pattern).map(DAMAGES.lost);
  const missing = new RegExp(`compensation/0+${number}\\.json is missing.*from a backup`);

  for (const book of [running, openBook(sail, { root: running.root })]) {
    const march = periodIn(book, "compensation");
    for (const step of [() => march.propose(accounts), march.approve, march.pay, march.reopen])
      await expect(step()).rejects.toThrow(missing);
    for (const period of ["2026-03", "2026-04"]) {
      const reason = await failureOf(book.run({ period, inputs: { validations } }));
      expect(reason).toMatch(number === 4 && period === "2026-03" ? /is missing|is closed/ : missing);
    }
    expect((await verify(book)).intact).toBe(false);
  }
  expect((await running.run({ book: "other", inputs: { validations } })).published).toBe(true);

  for (const restore of restores) restore();
  expect(await periodIn(running, "compensation").pay()).toEqual(files);
  expect((await verify(running)).problems).toEqual([]);
});

test.each([
  ["its receipt", /01\.json$/, /00000001.delta.json is there/],
  ["Delta", /json$/, /the Delta table \w+ has the rows of job/],
])("a publication that only %s tells of is missed too, and keeps its files", async (_, pattern, witness) => {
  const { book, jobId } = await published();
  const waiting = await book.draft({ inputs: { validations } });
  for (const path of recordsOf(book, pattern)) rmSync(path);
  const again = openBook(sail, { root: book.root });
  expect(await again.deliver(waiting)).toMatchObject({
    state: "failed",
    error: { code: "lake_damaged", message: expect.stringMatching(witness) },
  });
  await expect(prune(again.lake, { before: new Date(Date.now() + 1000), dryRun: false })).rejects.toThrow(witness);
  expect((await again.results.page(jobId, "transfers", { limit: 10 })).items).toHaveLength(2);
});
