// The smallest job type that has every kind of step, and two tables that must agree.
import { carried, check, defineJob, differences, field, input, params, table, view, z } from "cuadre";
import { callFunction, col, lit, sum } from "cuadre/spark";

const columns = { payee: field.text(), amount: field.money() };
const claims = input({ name: "claims", key: ["claim"], columns: { claim: field.text(), ...columns } });

/** On Apache Spark, an hour's query that keeps a Java property changing for as long as it runs. */
function endless(rows, property) {
  const java = (...args) =>
    callFunction("java_method", ...args.map((arg) => (typeof arg === "string" ? lit(arg) : arg)));
  return rows
    .withColumn("tick", callFunction("explode", callFunction("sequence", lit(1), lit(200_000))))
    .filter(java("java.lang.Thread", "sleep", lit(20).cast("bigint")).isNotNull())
    .filter(java("java.lang.System", "setProperty", property, col("tick").cast("string")).isNotNull());
}

const payments = table({
  name: "payments",
  key: ["payee"],
  columns,
  needs: { claims },
  build: ({ claims }, { params }) =>
    (params.endless ? endless(claims, params.endless) : claims).groupBy("payee").agg(sum("amount").alias("amount")),
});
const total = table({
  name: "total",
  key: ["payee"],
  // The engine then writes this one to Delta, while the other is linked, so faults meet both ways.
  partitionBy: ["payee"],
  columns,
  needs: { payments },
  build: ({ payments }) => payments.agg(sum("amount").alias("amount")).withColumn("payee", lit("all")),
});

// Only a request that gives `receipts` carries.
const receipts = input({
  name: "receipts",
  optional: true,
  key: ["receipt"],
  unique: true,
  columns: { receipt: field.text(), day: field.date(), amount: field.money() },
  counted: { date: "day" },
});
const received = carried({
  name: "received",
  key: ["amount"],
  columns: { amount: field.money() },
  needs: { receipts },
  build: ({ opening, receipts }) => opening.unionByName(receipts.select("amount")).agg(sum("amount").alias("amount")),
});

const allIsPaid = check({
  name: "every claim is paid",
  needs: { claims, payments },
  build: ({ claims, payments }) => differences(claims, payments, ["payee"], "amount"),
});

export default defineJob({
  type: "payouts",
  params: params({ endless: z.string().optional() }),
  tables: [payments, total],
  checks: [allIsPaid],
  summary: [view({ needs: { received }, build: ({ received }) => received })],
});
