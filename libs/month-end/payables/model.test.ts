// Random steps on a real lake and engine, beside a plain book. After each one the balances and states must agree.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Refusal } from "#contract";
import { standingOf } from "#lake";
import { openBook } from "#test/book";
import { sumOf, toMoney } from "#test/cents";
import { paying, periodIn, verify } from "#test/closing";
import { isLong, sail } from "#test/parts";
import { adjusting, feeAccounts, feesType, paymentsOf, runFees } from "#test/payments";
import { statement, statusReport } from "./replies/testing/write.ts";
import { countsAsPaid, PlainBook, payeeOf, stateOf } from "./testing/plain.ts";

const [BOOKS, STEPS] = isLong ? [15, 100] : [1, 20];
const AGENTS = ["ana", "bea", "cy"];
const PERIODS = ["2026-01", "2026-02", "2026-03", "2026-04"];
const CHANCES = { close: 5, reopen: 2, elsewhere: 1, hold: 2, run: 3, issue: 5, void: 2, mark: 3, reply: 6, replay: 1 };
const ACTIONS = Object.entries(CHANCES).flatMap(([action, chances]) => Array(chances).fill(action));

function playing(hasTransfers, seed, seen) {
  const numbers = fc.sample(fc.noBias(fc.nat(1_000_000)), { seed, numRuns: 60 * STEPS });
  const pick = (items) => items[numbers.pop() % items.length];
  const oneIn = (chances) => numbers.pop() % chances === 0;
  const someCents = () => BigInt((numbers.pop() % 20_000) - 4_000);
  const book = openBook(sail, { definitions: [feesType({ hasTransfers })] });
  const real = paymentsOf(book, "fees");
  const plain = new PlainBook(hasTransfers);
  const accounts = paying(feeAccounts([hasTransfers ? "HUB" : "", ...AGENTS]));
  const [replies, ids] = [[], new Set()];

  /** Whether it was done, which must be as the plain book expects. */
  async function attempt(name, isAllowed, work) {
    const outcome = await work().catch((error) =>
      error instanceof Refusal && error.code === "conflict" ? error : Promise.reject(error),
    );
    expect(outcome instanceof Refusal ? outcome.message : "done", name).toEqual(
      isAllowed ? "done" : expect.stringMatching(/\.$/),
    );
    seen.add(`${name} ${isAllowed ? "done" : "refused"}`);
    return isAllowed && outcome;
  }

  function withAdjustments(payout) {
    const pairs = [...plain.balances().keys(), ...payout.approved.map(({ pair }) => pair)];
    const adjusted = pairs.length > 0 && oneIn(4) ? [{ pair: pick(pairs), cents: someCents() - 6_000n }] : [];
    const rows = adjusted.map(({ pair, cents }) => ({
      payer: pair.split(">")[0],
      agent: payeeOf(pair),
      amount: toMoney(cents),
      reason: "Advance",
    }));
    return [{ ...payout, adjusted }, rows.length > 0 ? adjusting(rows) : {}];
  }

  async function approved(payout) {
    const payments = plain.due(payout).map((due) => ({ ...due, payout, said: new Set() }));
    const fresh = (await real.list()).filter(({ id }) => !ids.has(id));
    expect(fresh.map(({ payer, payee, amount }) => `${payer}>${payee} ${amount}`).sort()).toEqual(
      payments.map(({ pair, cents }) => `${pair} ${toMoney(cents)}`).sort(),
    );
    for (const { id, messageId, payer, payee } of fresh) {
      const own = payments.find(({ pair }) => pair === `${payer}>${payee}`);
      const repeats = plain.payments.filter((old) => old.pair === own.pair && !countsAsPaid(stateOf(old)));
      if (plain.paysBalances(payout))
        for (const old of repeats) if (!plain.payments.includes(old.paidAgainBy)) old.paidAgainBy = own;
      Object.assign(own, { id, messageId });
      ids.add(id);
    }
    plain.payouts.push(Object.assign(payout, { payments }));
  }

  /** `saying` lists payments, each with what is said of it. */
  async function tell(saying, work) {
    const before = new Map(plain.payments.map((own) => [own, stateOf(own)]));
    const changes = await work();
    for (const [own, said] of saying) if (before.get(own) !== "approved" || said === "voided") own.said.add(said);
    const changed = plain.payments.filter((own) => stateOf(own) !== before.get(own));
    expect(changes.payments).toBe(changed.length);
    const warned = changes.attention.filter(({ code }) => code === "paid_twice").map(({ id }) => id);
    const afterAll = changed.filter((own) => !countsAsPaid(before.get(own)) && countsAsPaid(stateOf(own)));
    expect(afterAll.map(({ id }) => id)).toEqual(expect.arrayContaining(warned));
    for (const own of afterAll) {
      const others = plain.payments.filter(({ pair }) => pair === own.pair);
      const isMissing = (other) => !countsAsPaid(stateOf(other)) && !others.includes(other.paidAgainBy);
      if (others.includes(own.paidAgainBy) && !others.some(isMissing)) expect(warned).toContain(own.id);
      if (!others.some(({ paidAgainBy }) => others.includes(paidAgainBy))) expect(warned).not.toContain(own.id);
      seen.add(warned.includes(own.id) ? "paid twice" : "paid after all");
    }
    for (const own of changed) seen.add(stateOf(own));
    return changes;
  }

  const fileOf = ({ messageId }) => plain.payments.filter((own) => own.messageId === messageId);
  const actions = {
    async close() {
      const period = pick(PERIODS);
      const fees = Object.fromEntries(AGENTS.map((agent) => [agent, someCents()]));
      const correction = plain.of(period).length > 0;
      const amounts = Object.fromEntries(AGENTS.map((agent) => [agent, toMoney(fees[agent])]));
      const job = await runFees(book, period, amounts, { correction });
      const hasPayment = !oneIn(3);
      const isPaidElsewhere = !hasPayment && oneIn(4);
      const [payout, adjustments] = withAdjustments({
        period,
        fees,
        hasPayment,
        isPaidElsewhere,
        approved: plain.approvedWith(period, fees),
      });
      const request = { jobs: [job.id], paidElsewhere: isPaidElsewhere, ...adjustments, ...(hasPayment && accounts) };
      payout.correction = (await periodIn(book, "fees", period).close(request)).approvals.at(-1).correction;
      await approved(payout);
    },
    async reopen() {
      const { period = PERIODS[0] } =
        plain.payouts.findLast((payout) => payout.period && !oneIn(3)) ?? plain.payouts[0];
      if (await attempt("reopen", plain.canReopen(period), periodIn(book, "fees", period).reopen))
        plain.payouts = plain.payouts.filter((payout) => payout.period !== period);
    },
    async elsewhere() {
      const { period } = plain.payouts.findLast(({ hasPayment }) => !hasPayment) ?? plain.payouts[0];
      const without = plain.of(period).filter(({ hasPayment }) => !hasPayment);
      const open = without.filter(({ isPaidElsewhere }) => !isPaidElsewhere);
      const unpaid = open.filter((payout) => !plain.isCounted(payout));
      const isAllowed = without.length > 0 && (unpaid.length > 0 || open.length === 0);
      if (await attempt("elsewhere", isAllowed, () => real.mark({ period, state: "paid-elsewhere" })))
        for (const payout of unpaid) payout.isPaidElsewhere = true;
    },
    async hold() {
      const [held] = plain.held;
      if (held) return real.release(held).then(() => plain.held.delete(held));
      const agent = pick(AGENTS);
      const isKnown = !hasTransfers || [...plain.balances().keys()].some((pair) => payeeOf(pair) === agent);
      if (isKnown) await real.hold(agent).then(() => plain.held.add(agent));
    },
    async run() {
      const [payout, adjustments] = withAdjustments({ hasPayment: true, approved: [] });
      const isAllowed = plain.due(payout).length + payout.adjusted.length > 0;
      if (!(await attempt("run", isAllowed, () => real.propose({ ...accounts, ...adjustments })))) return;
      payout.run = (await real.approve()).run;
      await approved(payout);
    },
    async issue() {
      const paying = plain.payouts.filter(({ payments }) => payments.length > 0);
      const payout = paying.findLast(({ isIssued }) => !isIssued) ?? pick(paying);
      if (!payout) return;
      const { period, correction, run, payments } = payout;
      const sent = payments.filter((own) => !fileOf(own).some(({ said }) => said.has("voided")));
      const isHeld = sent.some((own) => stateOf(own) === "approved" && plain.held.has(payeeOf(own.pair)));
      const issue = () => (run ? real.issue({ run }) : periodIn(book, "fees", period).pay({ correction }));
      const files = await attempt("issue", sent.length > 0 && !isHeld, issue);
      if (!files) return;
      const inFiles = files.flatMap(({ xml }) => [...xml.matchAll(/<EndToEndId>(\w+).*?"EUR">([\d.]+)/g)]);
      expect(inFiles.map(([, id, amount]) => id + amount).sort()).toEqual(
        sent.map(({ id, cents }) => id + toMoney(cents)).sort(),
      );
      payout.isIssued = true;
    },
    async void(own) {
      const file = fileOf(own);
      if (file.some((one) => ["confirmed", "returned"].includes(stateOf(one))))
        return attempt("void", false, () => real.void(own.messageId));
      const open = file.filter((one) => countsAsPaid(stateOf(one)));
      await tell(
        open.map((one) => [one, "voided"]),
        () => real.void(own.messageId),
      );
    },
    async mark(own) {
      const state = pick(["confirmed", "rejected", "returned"]);
      const follows = {
        confirmed: ["issued", "rejected", "voided"],
        rejected: ["issued"],
        returned: ["issued", "confirmed"],
      }[state];
      const mark = () => real.mark({ id: own.id, state });
      if (stateOf(own) === state) return tell([], mark);
      if (!follows.includes(stateOf(own))) return attempt("mark", false, mark);
      await tell([[own, state === "rejected" ? "marked rejected" : state]], mark);
    },
    async reply(own) {
      const { id, messageId } = own;
      const [amount, file] = [toMoney(own.cents), fileOf(own)];
      const whole = (said) => file.map((one) => [one, said]);
      const rest = whole("file confirmed").filter(([one]) => one !== own);
      replies.push(
        pick([
          [
            statusReport({ messageId, status: "PART", payments: [{ id, status: "RJCT", reason: "AC04" }] }),
            [[own, "rejected"]],
          ],
          [
            statusReport({ messageId, status: "ACSC", payments: [{ id, status: "RJCT", reason: "AC01" }] }),
            [[own, "rejected"], ...rest],
          ],
          [statusReport({ messageId, status: "RJCT", reason: "FF01", payments: [] }), whole("file rejected")],
          [statement([{ id, amount }]), [[own, "confirmed"]]],
          [statement([{ id, amount }]), [[own, "confirmed"]]],
          [statement([{ messageId, amount: toMoney(sumOf(file.map(({ cents }) => cents))) }]), whole("file confirmed")],
          [statement([{ id, amount, returned: "AC04" }]), [[own, "returned"]]],
          [statement([{ id, amount: toMoney(own.cents + 1n), returned: "AC04" }]), []],
        ]),
      );
      const [xml, saying] = replies.at(-1);
      await tell(saying, () => real.import(xml));
    },
    async replay() {
      const some = replies.filter(() => oneIn(2)).reverse();
      if (some.length > 0)
        await tell(
          some.flatMap(([, saying]) => saying),
          () => real.import(...some.map(([xml]) => xml)),
        );
    },
  };

  async function step() {
    const [action, { payments }] = [plain.payouts.length > 0 ? pick(ACTIONS) : "close", plain];
    const likely = [
      payments.filter((own) => stateOf(own) === "issued"),
      payments.filter(({ paidAgainBy }) => paidAgainBy),
      payments.slice(-6),
    ];
    const own = pick(pick(likely)) ?? pick(payments);
    await (own || actions[action].length === 0 ? actions[action](own) : actions.close());

    const [balances, listed] = await Promise.all([real.balances(), real.list()]);
    const expected = [...plain.balances()].map(([pair, sums]) => {
      const [payer, payee] = pair.split(">");
      const amounts = Object.entries(sums).map(([name, cents]) => [name, toMoney(cents)]);
      return [pair, { payer, payee, ...Object.fromEntries(amounts), held: plain.held.has(payee) }];
    });
    expect(new Map(balances.map((row) => [`${row.payer}>${row.payee}`, row])), action).toEqual(new Map(expected));
    expect(new Map(listed.map(({ id, state }) => [id, state])), action).toEqual(
      new Map(plain.payments.map((one) => [one.id, stateOf(one)])),
    );
    const { unconfirmed } = standingOf(await book.lake.publications("default", "fees").read());
    expect(unconfirmed.reduce((all, { payments: count }) => all + count, 0)).toBe(
      listed.filter(({ state }) => state === "issued").length,
    );
  }
  return { book, step };
}

test.for([
  ["whole balances", false],
  ["transfers (lengthy)", true],
])(
  "with %s, any order of steps gives the plain book's balances and states",
  { timeout: 3_600_000 },
  async ([, hasTransfers]) => {
    const seen = new Set();
    for (let seed = 1; seed <= BOOKS; seed++) {
      const { book, step } = playing(hasTransfers, 2026 + seed, seen);
      for (let steps = 0; steps < STEPS; steps++) await step();
      expect((await verify(book)).problems).toEqual([]);
    }
    // Each outcome of each step, and each state, must have been met for the run to show anything.
    expect(seen.size, [...seen].sort().join(", ")).toBeGreaterThanOrEqual(isLong ? 16 : 5);
  },
);
