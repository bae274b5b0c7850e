// The rules worked out tap by tap in memory, as on paper. It shares no code with the engine's plans.
import { compareText, groupBy, largestRemainder, sumOf, toCents, toMoney } from "#test/cents";

const byColumns =
  (...names) =>
  (a, b) =>
    names
      .map((name) => (typeof a[name] === "number" ? a[name] - b[name] : compareText(a[name] ?? "", b[name] ?? "")))
      .find(Boolean) ?? 0;

/** A tap that came late has `counted_in`. */
const periodOf = (tap) => tap.counted_in ?? tap.validated_at.slice(0, 7);

const inTapOrder = (a, b) =>
  compareText(periodOf(a), periodOf(b)) ||
  compareText(a.validated_at, b.validated_at) ||
  [...a.transaction_id].length - [...b.transaction_id].length ||
  compareText(a.transaction_id, b.transaction_id);

export function plainCompensation(rows, period, params) {
  const taps = groupBy(rows, (row) => `${row.pass_id} ${row.transaction_id}`)
    .map((copies) => ({
      ...copies[0],
      line:
        copies
          .map(({ line }) => line)
          .filter(Boolean)
          .sort()
          .at(-1) ?? null,
    }))
    .filter((tap) => periodOf(tap) <= period)
    .sort(byColumns("pass_id"));
  const passes = groupBy(taps, (tap) => tap.pass_id)
    .map((passTaps) => ride(passTaps.sort(inTapOrder), period, params))
    .filter(({ ledger }) => ledger.length > 0);
  const byOperator = operatorTotals(passes);
  return {
    ledger: passes.flatMap(({ ledger }) => ledger),
    by_pass: passes.flatMap(({ byPass }) => byPass),
    by_operator: byOperator,
    transfers: settle(byOperator),
    usage: usage(taps.filter((tap) => periodOf(tap) === period)),
  };
}

function ride(taps, period, { weight, countTransfers }) {
  const [{ pass_id, pass_type, price, trips_included, seller }] = taps;
  const operators = [];
  const ledger = [];
  let used = 0n;
  for (const tap of taps) {
    if (!operators.some(({ name }) => name === tap.operator)) {
      operators.push({ name: tap.operator, weight: 0n, fares: 0n, entitlement: 0n, opening: 0n });
    }
    const rider = operators.find(({ name }) => name === tap.operator);
    if (countTransfers || !tap.is_transfer) {
      rider.weight += BigInt(weight === "passengers" ? tap.passengers : tap.passengers < 0 ? -1 : 1);
      used += BigInt(tap.passengers);
    }
    if (pass_type === "wallet") rider.fares += toCents(tap.fare) * BigInt(Math.sign(tap.passengers));

    const trips = operators.map((operator) => (operator.weight > 0n ? operator.weight : 0n));
    const entitlements =
      pass_type === "wallet"
        ? operators.map(({ fares }) => fares)
        : largestRemainder(pass_type === "trips" ? usedValue(price, used, trips_included) : toCents(price), trips);
    const entries = operators.map((operator, seat) => {
      const movement = entitlements[seat] - operator.entitlement;
      Object.assign(operator, { trips: Number(trips[seat]), entitlement: entitlements[seat] });
      return {
        pass_id,
        transaction_id: tap.transaction_id,
        validated_at: tap.validated_at,
        operator: operator.name,
        trips: operator.trips,
        total_trips: Number(sumOf(trips)),
        entitlement: toMoney(operator.entitlement),
        movement: toMoney(movement),
      };
    });
    if (periodOf(tap) === period) ledger.push(...entries.sort(byColumns("operator")));
    else for (const operator of operators) operator.opening = operator.entitlement;
  }
  const byPass = operators.map(({ name, trips, opening, entitlement }) => ({
    pass_id,
    operator: name,
    trips,
    opening: toMoney(opening),
    closing: toMoney(entitlement),
    movement: toMoney(entitlement - opening),
  }));
  return { seller, ledger, byPass: byPass.sort(byColumns("operator")) };
}

function usedValue(price, used, tripsIncluded) {
  const included = BigInt(tripsIncluded);
  const counted = used < 0n ? 0n : used > included ? included : used;
  return (2n * toCents(price) * counted + included) / (2n * included);
}

function operatorTotals(passes) {
  const moves = passes.flatMap(({ seller, byPass }) => byPass.map((row) => ({ ...row, seller })));
  const movedWhere = (role, name) =>
    sumOf(moves.filter((move) => move[role] === name).map((move) => toCents(move.movement)));
  return [...new Set(moves.flatMap(({ operator, seller }) => [operator, seller]))].sort(compareText).map((operator) => {
    const [earned, paidOut] = [movedWhere("operator", operator), movedWhere("seller", operator)];
    return { operator, earned: toMoney(earned), paid_out: toMoney(paidOut), net: toMoney(earned - paidOut) };
  });
}

function settle(byOperator) {
  const queue = (sign) =>
    byOperator
      .map(({ operator, net }) => ({ operator, left: sign * toCents(net) }))
      .filter(({ left }) => left > 0n)
      .sort((a, b) => Number(b.left - a.left) || compareText(a.operator, b.operator));
  const [payers, payees] = [queue(-1n), queue(1n)];
  const payments = [];
  while (payers.length > 0) {
    const [[payer], [payee]] = [payers, payees];
    const { left: amount } = payer.left < payee.left ? payer : payee;
    payments.push({ payer: payer.operator, payee: payee.operator, amount: toMoney(amount) });
    payer.left -= amount;
    payee.left -= amount;
    if (payer.left === 0n) payers.shift();
    if (payee.left === 0n) payees.shift();
  }
  return payments.sort(byColumns("payer", "payee"));
}

function usage(taps) {
  const keyOf = ({ operator, product = null, line, validated_at }) => ({
    operator,
    product,
    line,
    day: validated_at.slice(0, 10),
    hour: Number(validated_at.slice(11, 13)),
  });
  return groupBy(taps, (tap) => JSON.stringify(keyOf(tap)))
    .map((group) => ({
      ...keyOf(group[0]),
      validations: group.length,
      passengers: group.reduce((total, { passengers }) => total + passengers, 0),
    }))
    .sort(byColumns("operator", "product", "line", "day", "hour"));
}
