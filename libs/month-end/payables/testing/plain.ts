// A book of fees in memory, written from docs/payments.md. Amounts are cents, and a pair is `payer>payee`.
import { sumOf } from "#test/cents";

export const payeeOf = (pair) => pair.split(">")[1];
export const countsAsPaid = (state) => ["approved", "issued", "confirmed"].includes(state);
const total = (rows, pair) => sumOf(rows.filter((row) => row.pair === pair).map(({ cents }) => cents));

/** From the set of all that was said of it, in whatever order. */
export function stateOf({ said, payout }) {
  if (said.has("returned")) return "returned";
  if (said.has("confirmed")) return "confirmed";
  if (said.has("rejected")) return "rejected";
  if (said.has("file confirmed")) return "confirmed";
  if (said.has("file rejected") || said.has("marked rejected")) return "rejected";
  if (said.has("voided")) return "voided";
  return payout.isIssued ? "issued" : "approved";
}

export class PlainBook {
  /** Each has `approved`, `adjusted` and `payments`, and unless it is a run a `period` and its `fees`. */
  payouts = [];
  held = new Set();

  constructor(hasTransfers) {
    this.hasTransfers = hasTransfers;
  }

  get payments() {
    return this.payouts.flatMap(({ payments }) => payments);
  }

  of(period) {
    return this.payouts.filter((payout) => payout.period === period);
  }

  balances() {
    const all = (name, payouts = this.payouts) => payouts.flatMap((payout) => payout[name]);
    const elsewhere = this.payouts.filter(({ isPaidElsewhere }) => isPaidElsewhere);
    const paid = [
      ...this.payments.filter((own) => countsAsPaid(stateOf(own))),
      ...all("approved", elsewhere),
      ...all("adjusted", elsewhere),
    ];
    return new Map(
      [...all("approved"), ...all("adjusted")].map(({ pair }) => {
        const sums = {
          approved: total(all("approved"), pair),
          adjusted: total(all("adjusted"), pair),
          paid: total(paid, pair),
        };
        return [pair, { ...sums, owed: sums.approved + sums.adjusted - sums.paid }];
      }),
    );
  }

  /** What a period owes with these fees, beyond what is approved for it. */
  approvedWith(period, fees) {
    const earlier = this.of(period).at(-1)?.fees;
    return Object.entries(fees).flatMap(([agent, fee]) => {
      const cents = fee - (earlier?.[agent] ?? 0n);
      if (!this.hasTransfers) return cents === 0n && earlier ? [] : { pair: `>${agent}`, cents };
      if (cents === 0n) return [];
      return cents > 0n ? { pair: `HUB>${agent}`, cents } : { pair: `${agent}>HUB`, cents: -cents };
    });
  }

  paysBalances({ period, hasPayment }) {
    return hasPayment && !(period && this.hasTransfers);
  }

  due(payout) {
    const own = [...payout.approved, ...payout.adjusted];
    const balances = this.balances();
    const isWhole = this.paysBalances(payout);
    return [...new Set([...own.map(({ pair }) => pair), ...(isWhole ? balances.keys() : [])])]
      .map((pair) => {
        const brought = balances.get(pair)?.owed ?? 0n;
        return { pair, cents: total(own, pair) + (isWhole || brought < 0n ? brought : 0n) };
      })
      .filter(({ pair, cents }) => payout.hasPayment && cents > 0n && !this.held.has(payeeOf(pair)));
  }

  /** Whether later payments, of others than `except`, were worked out from this payout. */
  isCounted(payout, except = []) {
    return this.payouts
      .slice(this.payouts.indexOf(payout) + 1)
      .some((later) => !except.includes(later) && this.paysBalances(later));
  }

  canReopen(period) {
    const own = this.of(period);
    const isFinal = ({ isIssued, isPaidElsewhere, payments }) =>
      isIssued || isPaidElsewhere || payments.some((one) => !["approved", "voided"].includes(stateOf(one)));
    return own.length > 0 && !own.some(isFinal) && !this.isCounted(own[0], own);
  }
}
