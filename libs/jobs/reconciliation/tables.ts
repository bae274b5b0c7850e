import { field, filesOf, inBook, step, table } from "#definition";
import { broadcast } from "#spark-connect";
import { attributes, isFrom, isInvoicedBy, movements, type Run } from "./request.ts";
import { invoicesOf } from "./rules/invoices.ts";
import * as statistical from "./rules/statistics.ts";
import * as totals from "./rules/totals.ts";
import { given, listed, quarantined, subtotals, unevenStep } from "./steps.ts";

const total = field.money({ precision: 28 });
const sums = { invoices: field.integer(), billed: total, adjusted: total, collected: total, balance: total };
const invoiceMonth = field.text({ description: "As in 2024-11" });

const shown = listed(subtotals);

export const invoices = table({
  name: "invoices",
  description:
    "Each invoice, for each customer and month that it occurs with. An attribute is the greatest on its FACT rows, else on any",
  key: ["invoice", "customer", "invoice_month"],
  columns: {
    invoice: field.text(),
    customer: field.text(),
    invoice_month: invoiceMonth,
    ...attributes,
    billed: field.money({ description: "The sum of its FACT rows" }),
    adjusted: field.money({ description: "That of its REFA rows" }),
    collected: field.money({ description: "That of its RECA rows" }),
    balance: field.money({ description: "billed + adjusted - collected" }),
    status: field.code(
      { conflict: [], orphan: [], credit: [], paid: [], open: [] },
      {
        description:
          "The first that fits: conflict (its number has another row), orphan (no FACT row), credit (balance below 0), paid, open",
      },
    ),
  },
  needs: { shown, uneven: unevenStep(shown) },
  build: ({ shown, uneven }) => invoicesOf(shown, uneven),
});

export const byMonth = table({
  name: "by_month",
  description: "All invoices, by their month",
  key: ["invoice_month"],
  columns: { invoice_month: invoiceMonth, ...sums },
  needs: { invoices },
  build: ({ invoices }) => totals.totalsBy(invoices, "invoice_month"),
});

export const aging = table({
  name: "aging",
  description: "Open invoices, by the months from theirs to the period",
  key: ["months"],
  columns: { months: field.text({ description: "0, 1, 2, 3-5 or 6+" }), invoices: field.integer(), balance: total },
  needs: { invoices },
  build: ({ invoices }, { period }) => totals.aging(invoices, period),
});

const BREAKDOWN_KEY = ["municipality", "customer_type", "tariff"];

export const breakdown = table({
  name: "breakdown",
  description: "All invoices, by municipality, customer type and tariff together",
  key: BREAKDOWN_KEY,
  columns: { municipality: field.text(), customer_type: field.text(), tariff: field.text(), ...sums },
  needs: { invoices },
  build: ({ invoices }) => totals.totalsBy(invoices, ...BREAKDOWN_KEY),
});

const frequencies = step({
  name: "frequencies",
  description: "How many paid or open invoices have each value of each amount",
  needs: { invoices },
  build: ({ invoices }) => statistical.frequencies(invoices),
});

const distributions = step({
  name: "distributions",
  description: "Each amount's count, mean, deviation and percentiles",
  needs: { frequencies },
  build: ({ frequencies }) => statistical.distributions(frequencies),
});

export const statistics = table({
  name: "statistics",
  description: "The four amounts of paid and open invoices, with a histogram from the 1st to the 99th percentile",
  key: ["amount", "statistic"],
  orderBy: ["amount", "position"],
  columns: {
    amount: field.text({ description: "billed, adjusted, collected or balance" }),
    statistic: field.text({
      description: "count, mean, std_dev, min, p01, p25, median, p75, p99, max, and bin_01 to at most bin_20",
    }),
    value: field.money({ description: "The mean and the sample's standard deviation are rounded to the cent" }),
    invoices: field.integer({ description: "For count, and for a bin" }),
    bin_from: field.money(),
    bin_to: field.money({ description: "Both ends belong to the bin" }),
  },
  needs: { frequencies, distributions },
  build: ({ frequencies, distributions }) => statistical.statistics(frequencies, distributions),
});

const movementColumns = { ...movements.columns, file: field.text({ description: "Within the folder that was given" }) };

export const consolidated = table({
  name: "movements",
  description: "With the param `movements`: the typed rows in scope. Equal rows are all there",
  key: ["invoice", "customer", "invoiced_on", "posted_on", "kind", "file", "amount", ...Object.keys(attributes)],
  columns: movementColumns,
  when: (params: Run["params"]) => params.movements,
  needs: { given, files: filesOf(movements), book: inBook(movements), quarantined },
  build({ given, files, book, quarantined }, context: Run) {
    const names = Object.keys(movementColumns);
    const own = given.join(broadcast(files), ["file_number"], "inner").select(...names);
    const all = context.opening === "book" ? own.unionByName(book.filter(isFrom(context)).select(...names)) : own;
    return all.filter(isInvoicedBy(context)).join(quarantined, ["invoice"], "anti");
  },
});
