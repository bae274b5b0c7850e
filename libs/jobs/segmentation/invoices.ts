// Each invoice's sums, worked out as `reconciliation` does from a whole history.
import { day, input, quarantine, step, withoutQuarantined } from "#definition";
import { allOf, col } from "#spark-connect";
import { deliveredOnce, deliveriesStep } from "../reconciliation/delivered.ts";
import { isFrom, isInvoicedBy, MOVEMENTS, RECONCILED } from "../reconciliation/request.ts";
import { addedUp, asSubtotals } from "../reconciliation/rules/invoices.ts";
import { INVOICE, unevenStep } from "../reconciliation/steps.ts";
import type { Run } from "./params.ts";

const movements = input({
  ...MOVEMENTS,
  keep: "if copied",
  otherwise: RECONCILED,
  scope: (run: Run) => allOf([col("posted_on").lte(day(run.period.lastDay)), isInvoicedBy(run), isFrom(run)]),
});

const quarantined = quarantine({ unit: INVOICE, heldBack: { input: movements, amounts: (rows) => rows } });

export const subtotals = step({
  name: "subtotals",
  description: "The three sums of the movements that agree on invoice, customer, month and attributes",
  needs: { counting: deliveredOnce(withoutQuarantined(movements, quarantined), deliveriesStep(movements)) },
  build: ({ counting }) => addedUp(asSubtotals(counting)),
});

export const uneven = unevenStep(subtotals);
