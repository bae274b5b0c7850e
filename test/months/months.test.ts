// Seeded years of an office, run as whole jobs. A plain model says in which period each row must be counted, and the
// plain calculation what that period's tables then are.
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openBook } from "#test/book";
import { periodIn } from "#test/closing";
import { folderWith, inAnyOrder, toCsv } from "#test/files";
import { engines, isLong, sail } from "#test/parts";
import { MONTHS, OFFICES } from "./offices.ts";

function fileOf(rows) {
  const folder = folderWith({ "export.csv": toCsv(rows.map(({ counted_in: _, ...row }) => row)) });
  return join(folder, "export.csv");
}

function openOffice(office, engine, seed) {
  const book = openBook(engine);
  const [rows] = fc.sample(office.rows, { seed, numRuns: 1 });
  const dice = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 5_000 });
  const monthOf = (row) => row[office.date].slice(0, 7);
  for (const row of rows) row.counted_in = monthOf(row);
  const jobs = new Map();

  async function run(period, files, more) {
    const job = await book.run({ type: office.type, period, ...office.request(files), ...more });
    expect(job.error, period).toBeNull();
    jobs.set(period, job);
    return job;
  }
  async function expectPlainTables(period) {
    for (const [name, expected] of Object.entries(office.tables(rows, period)))
      expect(inAnyOrder(await jobs.get(period).rows(name)), `${name} of ${period}`).toEqual(inAnyOrder(expected));
  }
  return {
    book,
    rows,
    jobs,
    run,
    monthOf,
    expectPlainTables,
    roll: (sides) => dice.pop() % sides,
    upTo: (period) => rows.filter((row) => row.counted_in <= period),
    countedIn: (period) => rows.filter((row) => row.counted_in === period),
  };
}

const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

describe.each(engines)("on $name", (engine) => {
  const seeds = (count) =>
    OFFICES.flatMap((office) =>
      Array.from({ length: count }, (_, seed) => ({ ...office, seed, tier: office.hasIds ? "" : "(lengthy)" })),
    );

  test.each(seeds(isLong ? (engine === sail ? 5 : 1) : Number(engine === sail)))(
    "$type gives a whole history's cents from each month's own file, seed $seed (lengthy)",
    async (office) => {
      const { run, countedIn, expectPlainTables } = openOffice(office, engine, office.seed);
      let last = null;
      for (const period of MONTHS) {
        const job = await run(period, fileOf(countedIn(period)));
        expect(job.manifest).toMatchObject({ opening: "book", openedFrom: last });
        expect(codesOf(job).filter((code) => !["anomaly", "negative_trips", "empty_input"].includes(code))).toEqual([]);
        await expectPlainTables(period);
        last = job.id;
      }
    },
  );

  test.each(seeds(isLong && engine === sail ? 12 : 1))(
    "$type counts each row once through late, repeated and overlapping files, a gap and a correction, seed $seed $tier",
    async (office) => {
      const { book, rows, jobs, run, roll, monthOf, upTo, countedIn, expectPlainTables } = openOffice(
        office,
        engine,
        100 + office.seed,
      );
      const gap = MONTHS[2 + roll(3)];
      const periods = MONTHS.filter((period) => period !== gap);
      // The second month is given its whole history, and so is a later one where the job can take that with late rows in it.
      const withHistory = [periods[1], periods[4 + roll(2)]];
      const takingLate = periods.slice(2).filter((period) => !withHistory.includes(period));
      const nextTaking = (month) => takingLate.filter((period) => period > month);
      const delays = new Map();
      for (const row of rows) {
        // Equal rows arrive together: apart, they could not be told from a repeat.
        const same = JSON.stringify({ ...row, counted_in: null });
        const later = nextTaking(monthOf(row));
        if (!delays.has(same))
          delays.set(
            same,
            monthOf(row) === gap
              ? later[0]
              : roll(8) === 0 &&
                  later.find((period) => !withHistory.some((other) => other > monthOf(row) && other < period)),
          );
        row.counted_in = delays.get(same) || (monthOf(row) === gap ? "never" : monthOf(row));
      }

      const ownFiles = new Map(periods.map((period) => [period, fileOf(countedIn(period))]));
      async function runMonth(period, more) {
        if (withHistory.includes(period)) return run(period, fileOf(upTo(period)), more);
        const earlier = periods.filter((other) => other < period && !withHistory.includes(other));
        const again = earlier[roll(earlier.length)];
        const overlaps = [
          () => [ownFiles.get(again)],
          () => [
            fileOf(
              upTo(again)
                .filter((row) => monthOf(row) === again)
                .toReversed(),
            ),
          ],
          () => (office.hasIds ? [fileOf(upTo(again).filter(() => roll(2)))] : []),
        ];
        const files = [ownFiles.get(period), ...(again ? overlaps[roll(3)]() : [])];
        return run(period, files, { opening: "book", ...more });
      }

      for (const period of periods) {
        const job = await runMonth(period);
        await expectPlainTables(period);
        if (withHistory.includes(period)) continue;
        const late = countedIn(period).filter((row) => monthOf(row) < period);
        expect(await job.rows("late"), `late in ${period}`).toHaveLength(late.length);
        expect(codesOf(job).includes("missing_period")).toBe(period === MONTHS[MONTHS.indexOf(gap) + 1]);
      }

      // The latest month that had late rows takes them in after all, and the months that this makes stale are run again.
      const isLate = (row) => row.counted_in > monthOf(row) && periods.includes(row.counted_in) && monthOf(row) !== gap;
      const month = rows.filter(isLate).map(monthOf).sort().at(-1);
      const takers = new Set(rows.filter((row) => isLate(row) && monthOf(row) === month).map((row) => row.counted_in));
      for (const row of rows) if (isLate(row) && monthOf(row) === month) row.counted_in = month;
      ownFiles.set(month, fileOf(countedIn(month)));
      if (office.hasPayees) {
        const closing = periodIn(book, office.type, month);
        await closing.close();
        const correction = await runMonth(month, { correction: true });
        expect(codesOf(correction)).toContain("stale_periods");
        await closing.close({ jobs: [correction.id] });
      } else await runMonth(month);

      const isStale = async (period) => (await book.results.period("default", office.type, period)).stale;
      for (const period of takers) expect(await isStale(period), period).toBe(true);
      for (const period of periods) if (await isStale(period)) await runMonth(period);
      for (const period of jobs.keys()) {
        expect(await isStale(period), period).toBe(false);
        await expectPlainTables(period);
      }
    },
  );
});
