// A job type of your own: each kiosk keeps a percentage of the passes that it sold, and hands over the rest.
import * as cuadre from "cuadre";
import { col, decimal, sum } from "cuadre/spark";

const { carried, check, defineJob, explainer, field, input, params, quarantine, withoutQuarantined, table, z } = cuadre;
const { differences, percentOfAmount } = cuadre;
const PERCENT = /^\d{1,2}(\.\d{1,4})?$/;

const sales = input({
  name: "sales",
  key: ["ticket"],
  unique: true, // A ticket that is listed twice would earn its commission twice.
  counted: { date: "sold_on", amount: "amount" }, // Once, in its month or, if it comes late, in a later one.
  columns: {
    ticket: field.text(),
    kiosk: field.text({ aliases: ["quiosco"] }),
    sold_on: field.date({ aliases: ["fecha"] }),
    amount: field.money({ aliases: ["importe"], description: "Negative for a refund" }),
  },
});

// With onBadRows: quarantine, a kiosk that has a bad row is left out whole.
const badKiosks = quarantine({ unit: { name: "kiosk", plural: "kiosks", key: ["kiosk"] } });
const goodSales = withoutQuarantined(sales, badKiosks);

const byKiosk = table({
  name: "by_kiosk",
  description: "What each kiosk sold, keeps and owes",
  key: ["kiosk"],
  unique: true,
  columns: { kiosk: field.text(), sold: field.money(), commission: field.money(), owed: field.money() },
  needs: { goodSales },
  build: ({ goodSales }, { params, currency }) =>
    goodSales
      .groupBy("kiosk")
      .agg(sum("amount").alias("sold"))
      .withColumn("commission", percentOfAmount(col("sold"), decimal(params.percent), currency))
      .withColumn("owed", col("sold").minus(col("commission"))),
});

const balances = carried({
  name: "balances",
  description: "What each kiosk has owed since the book's first month",
  key: ["kiosk"],
  columns: { kiosk: field.text(), owed: field.money() },
  needs: { byKiosk },
  build: ({ opening, byKiosk }) =>
    opening.unionByName(byKiosk.select("kiosk", "owed")).groupBy("kiosk").agg(sum("owed").alias("owed")),
});

const nothingIsLost = check({
  name: "each kiosk's commission and debt add up to its sales",
  needs: { goodSales, byKiosk },
  build: ({ goodSales, byKiosk }) =>
    differences(goodSales, byKiosk.withColumn("amount", col("commission").plus(col("owed"))), ["kiosk"], "amount"),
});

const whyThisCommission = explainer({
  table: byKiosk,
  explain: async ({ row, kept, params }) => ({
    sections: [{ title: "Sales", ...(await kept.find(sales, { kiosk: row.kiosk }, ["sold_on", "ticket"])) }],
    conclusion: `${params.percent}% of ${row.sold}, rounded to the cent, is ${row.commission}`,
  }),
});

export default defineJob({
  type: "commissions",
  description: "Works out each kiosk's commission",
  params: params({ percent: z.string().regex(PERCENT).default("2.5") }),
  tables: [balances, byKiosk],
  checks: [nothingIsLost],
  payees: { table: byKiosk, amount: "commission" },
  explainers: [whyThisCommission],
});
