// The same rules over rows in memory, in bigint cents, sharing no code with the job.
import { groupBy, sumOf, toCents, toMoney } from "#test/cents";

const ATTRIBUTES = ["customer_type", "tariff", "municipality", "district", "department"];
const AMOUNTS = ["billed", "adjusted", "collected", "balance"];

const greatest = (texts) => texts.filter(Boolean).sort().at(-1);
const monthsOf = (name) => 12 * Number(name.slice(0, 4)) + Number(name.slice(5, 7));
const inMoney = (row) =>
  Object.fromEntries(
    Object.entries(row).map(([name, value]) => [name, typeof value === "bigint" ? toMoney(value) : value]),
  );

function groups(rows, ...key) {
  const valuesOf = (row) => Object.fromEntries(key.map((name) => [name, row[name]]));
  return groupBy(rows, (row) => JSON.stringify(valuesOf(row))).map((members) => [valuesOf(members[0]), members]);
}

export function plainReconciliation(movements, period, from = "") {
  const dated = movements.map((row) => ({
    ...row,
    invoice_month: row.invoiced_on.slice(0, 7),
    cents: toCents(row.amount),
  }));
  const counts = ({ posted_on, invoice_month }) =>
    posted_on.slice(0, 7) <= period && invoice_month >= from && invoice_month <= period;
  const [inScope, leftOut] = [dated.filter(counts), dated.filter((row) => !counts(row))];

  const invoices = groups(inScope, "invoice", "customer", "invoice_month").map(([key, rows]) => {
    const ofKind = (kind) => rows.filter((row) => row.kind === kind);
    const [billed, adjusted, collected] = ["FACT", "REFA", "RECA"].map((kind) =>
      sumOf(ofKind(kind).map(({ cents }) => cents)),
    );
    const balance = billed + adjusted - collected;
    const attribute = (name) =>
      greatest(ofKind("FACT").map((row) => row[name])) ?? greatest(rows.map((row) => row[name])) ?? null;
    const [status] = Object.entries({
      conflict: inScope.some((row) => row.invoice === key.invoice && !rows.includes(row)),
      orphan: ofKind("FACT").length === 0,
      credit: balance < 0n,
      paid: balance === 0n,
      open: true,
    }).find(([, fits]) => fits);
    return {
      ...key,
      ...Object.fromEntries(ATTRIBUTES.map((name) => [name, attribute(name)])),
      billed,
      adjusted,
      collected,
      balance,
      status,
    };
  });

  const sums = (rows) => ({
    invoices: rows.length,
    ...Object.fromEntries(AMOUNTS.map((name) => [name, sumOf(rows.map((row) => row[name]))])),
  });
  const totalsBy = (...key) => groups(invoices, ...key).map(([values, rows]) => ({ ...values, ...sums(rows) }));
  const ages = { 0: [0, 0], 1: [1, 1], 2: [2, 2], "3-5": [3, 5], "6+": [6, 9999] };
  const aging = Object.entries(ages).map(([months, [least, most]]) => {
    const ageOf = (row) => monthsOf(period) - monthsOf(row.invoice_month);
    const open = sums(invoices.filter((row) => row.status === "open" && ageOf(row) >= least && ageOf(row) <= most));
    return { months, invoices: open.invoices, balance: open.balance };
  });
  const regular = invoices.filter(({ status }) => status === "paid" || status === "open");
  const tables = {
    invoices,
    by_month: totalsBy("invoice_month"),
    aging,
    breakdown: totalsBy("municipality", "customer_type", "tariff"),
    statistics:
      regular.length === 0
        ? []
        : AMOUNTS.flatMap((amount) =>
            described(
              amount,
              regular.map((row) => row[amount]),
            ),
          ),
  };
  return {
    tables: Object.fromEntries(Object.entries(tables).map(([name, rows]) => [name, rows.map(inMoney)])),
    summary: inMoney({
      ...sums(invoices),
      leftOutMovements: leftOut.length,
      leftOutAmount: sumOf(leftOut.map(({ cents }) => cents)),
    }),
  };
}

function described(amount, unsorted) {
  const values = unsorted.toSorted((a, b) => Number(a - b));
  const [n, sum] = [BigInt(values.length), sumOf(values)];
  const percentile = (percent) => values[Math.ceil((values.length * percent) / 100) - 1];
  const sign = sum < 0n ? -1n : 1n;
  const variance = Number(sumOf(values.map((value) => (n * value - sum) ** 2n))) / Number(n * n * (n - 1n));
  const figures = {
    mean: (sign * (2n * sign * sum + n)) / (2n * n),
    std_dev: n > 1n ? BigInt(Math.round(Math.sqrt(variance))) : null,
    min: values[0],
    p01: percentile(1),
    p25: percentile(25),
    median: percentile(50),
    p75: percentile(75),
    p99: percentile(99),
    max: values.at(-1),
  };
  const row = (statistic, rest) => ({
    amount,
    statistic,
    value: null,
    invoices: null,
    bin_from: null,
    bin_to: null,
    ...rest,
  });
  const bins = [];
  const width = (figures.p99 - figures.p01) / 20n + 1n;
  for (let start = figures.p01; start <= figures.p99; start += width) {
    const end = start + width > figures.p99 ? figures.p99 : start + width - 1n;
    const within = values.filter((value) => value >= start && value <= end);
    bins.push(
      row(`bin_${String(bins.length + 1).padStart(2, "0")}`, { invoices: within.length, bin_from: start, bin_to: end }),
    );
  }
  return [
    row("count", { invoices: values.length }),
    ...Object.entries(figures).map(([name, value]) => row(name, { value })),
    ...bins,
  ];
}
