// Loses or truncates one file of a lake in the middle of a month's end, and carries on as an office would. Each step must
// be refused or give what it gives in a whole lake, and once the file is restored the month must end as it does there.
import { relative } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { LakeDamage, Refusal } from "#contract";
import { openBook } from "#test/book";
import { ibanOf, paying, periodIn, verify } from "#test/closing";
import { copyOf, DAMAGES, filesIn } from "#test/damage";
import { sail } from "#test/parts";
import { accrual, bankInputs, natural } from "../../libs/jobs/settlement/testing/bank.ts";
import { SEED, seeded } from "./faults.ts";

const accounts = paying([
  { company: "BANK", name: "Bank", iban: ibanOf(1) },
  { ...natural("ana"), name: "Ana", iban: ibanOf(2) },
]);
const accruals = ["01", "02"].map((month) => accrual("C1", `1${month}.00`, { date: `2026-${month}-15` }));
const inputs = bankInputs({ accruals });
const month = (book, period) => periodIn(book, "settlement", period);

async function run(book, period, more) {
  const job = await book.run({ type: "settlement", period, inputs, ...more });
  if (job.error?.code === "lake_damaged") throw new LakeDamage(job.error.message);
  expect(job.error).toBeNull();
  return job;
}
const paymentOf = async (proposing) => {
  const { total, broughtForward } = (await proposing).proposal.payment;
  return { total, broughtForward };
};
const totalsOf = async (files) => (await files).map(({ total }) => total);

/** January is paid before the first, and the damage comes before any of them. Each gives its figures. */
const STEPS = {
  "run February": async (book) => (await run(book, "2026-02")).summary,
  "propose February": (book) => paymentOf(month(book, "2026-02").propose(accounts)),
  "approve February": async (book) => (await month(book, "2026-02").approve()).state,
  "pay February": (book) => totalsOf(month(book, "2026-02").pay()),
  "correct January with the same data": async (book) =>
    (await run(book, "2026-01", { correction: true })).lines("corrections"),
  "ask for January's file again": (book) => month(book, "2026-01").pay(),
};
const steps = Object.entries(STEPS);

/** Of the many files that a job writes, one stands for each kind. */
const KINDS = {
  "a record of the log": /publications.*\d\.json$/,
  "a Delta receipt": /delta\.json$/,
  "an audit entry": /audit.*json$/,
  "a job's record": /records\/jobs/,
  "a job's decision": /decisions/,
  "a payees' table": /cuadre.files.*by_agent\/[^.]/,
  "another table": /cuadre.files.*by_contract\/[^.]/,
  "frozen payments": /payments\/[^.]/,
  "frozen accounts": /accounts\/[^.]/,
  "a payment file": /xml$/,
  "a Delta commit": /by_agent\/_delta_log.*json$/,
};
const random = seeded(SEED);
const everyCase = Object.keys(KINDS).flatMap((kind) =>
  Object.keys(DAMAGES).flatMap((damage) => steps.slice(0, 4).map(([before], at) => ({ kind, damage, before, at }))),
);
const cases = process.env.CHAOS ? everyCase : everyCase.filter((_, at) => at % 8 === Math.floor(at / 8) % 8);

describe("a month's end in a damaged lake", () => {
  const seen = { damages: 0, refusedSteps: 0, unharmedSteps: 0 };
  let whole = null;
  async function wholeLake() {
    const book = openBook(sail);
    await run(book, "2026-01");
    await month(book, "2026-01").close(accounts);
    await month(book, "2026-01").pay();
    const [roots, figures] = [[], []];
    for (const [, step] of steps) {
      roots.push(copyOf(book.root, sail).root);
      figures.push(await step(book));
    }
    return { roots, figures };
  }
  afterAll(() => console.log(`Seed ${SEED}:`, seen));

  test.each(cases)("$kind is $damage before $before", async ({ kind, damage, at }) => {
    whole ??= wholeLake();
    const { roots, figures } = await whole;
    const { root } = copyOf(roots[at], sail);
    const candidates = filesIn(root, KINDS[kind]);
    const path = candidates[Math.floor(random() * candidates.length)];
    let restore = DAMAGES[damage](path);
    seen.damages++;

    const book = openBook(sail, { root });
    for (const [place, [name, step]] of [...steps.entries()].slice(at)) {
      const outcome = await step(book).catch((error) => error);
      if (outcome instanceof Error) {
        // The message must lead to the file: by its path, its folder's, or its job's id.
        const clues = [
          relative(root, path).replace(/\/part-.*|\/[^/]*parquet$/, ""),
          /jobs\/([\w-]+)\.json/.exec(path)?.[1],
        ];
        expect(outcome, name).toBeInstanceOf(Refusal);
        expect(
          clues.some((clue) => clue && outcome.message.includes(clue)),
          `${path}: ${outcome.message}`,
        ).toBe(true);
        restore();
        restore = () => {};
        seen.refusedSteps++;
      } else seen.unharmedSteps++;
      expect(outcome instanceof Error ? await step(book) : outcome, `${name}, without ${path}`).toEqual(figures[place]);
    }
    restore();
    const issued = await Promise.all(["2026-01", "2026-02"].map((period) => month(book, period).status()));
    expect(issued.map(({ approvals }) => approvals.flatMap(({ files }) => files.map(({ total }) => total)))).toEqual([
      ["107.06"],
      ["108.12"],
    ]);
    expect((await verify(book)).problems).toEqual([]);
  });
});
