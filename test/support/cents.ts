export const toCents = (text) => BigInt(text.replace(".", ""));

export function toMoney(cents) {
  const digits = String(cents < 0n ? -cents : cents).padStart(3, "0");
  return `${cents < 0n ? "-" : ""}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

export const sumOf = (values) => values.reduce((total, value) => total + value, 0n);

/** As the engines order text: by code point. */
export const compareText = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

/** Hands the cents left out one at a time. An earlier weight wins a tie. */
export function largestRemainder(cents, weights) {
  const total = sumOf(weights);
  if (total === 0n) return weights.map(() => 0n);
  const shares = weights.map((weight) => (cents * weight) / total);
  const remainders = weights.map((weight) => (cents * weight) % total);
  while (sumOf(shares) < cents) {
    const largest = remainders.findIndex((own) => remainders.every((other) => own >= other));
    shares[largest] += 1n;
    remainders[largest] = -1n;
  }
  return shares;
}

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()];
}
