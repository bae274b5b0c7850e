import { field, table } from "#definition";
import { broadcast } from "#spark-connect";
import { FIGURE } from "../repeatable.ts";
import { profilesOf, segmentNumbers } from "./rules/profiles.ts";
import { clustered, KEY } from "./steps.ts";

const segment = field.integer({ description: "From 1, the largest" });

export const segments = table({
  name: "segments",
  description: "Each paid or open invoice, with its group and its place on the first two principal components",
  key: KEY,
  columns: {
    invoice: field.text(),
    customer: field.text(),
    invoice_month: field.text(),
    segment,
    pc1: field.decimal(FIGURE),
    pc2: field.decimal(FIGURE),
  },
  needs: { clustered },
  build: ({ clustered }) => clustered.join(broadcast(segmentNumbers(clustered)), ["cluster"], "inner"),
});

export const profiles = table({
  name: "profiles",
  description: "What each group is like",
  key: ["segment"],
  columns: {
    segment,
    invoices: field.integer(),
    mean_billed: field.money(),
    mean_balance: field.money(),
    share_paid: field.decimal({ ...FIGURE, description: "Of its invoices, from 0 to 1" }),
    dominant_tariff: field.text(),
  },
  needs: { segments },
  build: ({ segments }) => profilesOf(segments),
});
