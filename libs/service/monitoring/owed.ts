// The money that a book owes, or has sent and heard nothing of.
import { type History, standingOf } from "#lake";

/** Banks book a transfer within days. A payment from over a quarter ago is from before its book read their replies. */
const AGES = [
  { age: "recent", upToDays: 7 },
  { age: "long", upToDays: 90 },
  { age: "old", upToDays: Number.POSITIVE_INFINITY },
];
const DAY_MS = 86_400_000;

/** Nothing where the log alone cannot tell, as after a reopening. */
export function owedAmounts(history: History): [kind: string, amount: number][] {
  const nothing = history.payouts.length === 0 ? { owed: "0", owedAgain: "0", toRecover: "0" } : undefined;
  const totals = standingOf(history).totals ?? nothing;
  if (!totals) return [];
  const { owed, owedAgain, toRecover } = totals;
  return [
    ["owed", Number(owed)],
    ["sent_back", Number(owedAgain)],
    ["to_recover", Number(toRecover)],
  ];
}

export function unconfirmedAmounts(history: History, now: Date): [age: string, amount: number][] {
  const { unconfirmed } = standingOf(history);
  const ageOf = (day: string) => AGES.find(({ upToDays }) => Math.floor((+now - Date.parse(day)) / DAY_MS) <= upToDays);
  return AGES.map((own) => [
    own.age,
    unconfirmed
      .filter(({ executionDate }) => ageOf(executionDate) === own)
      .reduce((sum, { total }) => sum + Number(total), 0),
  ]);
}
