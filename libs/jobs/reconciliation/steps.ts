// The way from movements to each invoice's sums.
import {
  carried,
  field,
  historyOf,
  JobFailure,
  type Node,
  published,
  quarantine,
  type Step,
  step,
  type View,
  view,
  withoutQuarantined,
} from "#definition";
import { col, lit, max, when } from "#spark-connect";
import { monthOf } from "../months.ts";
import { deliveredOnce, deliveriesStep } from "./delivered.ts";
import { attributes, isInvoicedBy, movements, type Run } from "./request.ts";
import { addedTo, addedUp, asSubtotals, isFromMonth, SUBTOTAL_KEY, unevenOf } from "./rules/invoices.ts";

export const INVOICE = { name: "invoice", plural: "invoices", key: ["invoice"] };

export const quarantined = quarantine({ unit: INVOICE, heldBack: { input: movements, amounts: (rows) => rows } });

const history = historyOf(movements);

/** The period's movements, late ones too, and any history beside them. */
export const given = view({
  needs: { movements, history },
  build: ({ movements, history }, { opening }) => (opening === "inputs" ? movements.unionByName(history) : movements),
});

export const deliveries = deliveriesStep(movements, given, isInvoicedBy);

// The first release stored these too, so their names are part of the lake's format.
const SUBTOTALS = {
  invoice: field.text(),
  customer: field.text(),
  month_number: field.integer(),
  ...attributes,
  billed: field.money(),
  adjusted: field.money(),
  collected: field.money(),
  has_bill: field.integer(),
};

/** The first release's sums will do, unless its last job lacked a month or left out a movement that was already posted. */
const formerSubtotals = view({
  needs: {
    stored: published("subtotals", SUBTOTALS),
    delivered: published("deliveries", { posted_in: field.text(), is_in_scope: field.boolean() }),
  },
  async build({ stored, delivered }, { period, params: { from } }: Run) {
    const isOfLast = col("period").eq(period.name);
    const mayBeInvoicedLater = col("is_in_scope")
      .not()
      .and(from === undefined);
    const gap = await delivered
      .filter(col("posted_in").between(from ?? "", period.name))
      .groupBy("posted_in")
      .agg(max(when(isOfLast, mayBeInvoicedLater)).alias("has_left_out"))
      .filter(col("has_left_out").eqNullSafe(lit(false)).not())
      .first();
    if (gap) throw new JobFailure("history_needed", `The sums of ${period.name} lack movements of ${gap.posted_in}.`);
    return stored;
  },
});

export const subtotals = carried({
  name: "subtotals",
  description: "The three sums of the movements that agree on invoice, customer, month and attributes",
  key: SUBTOTAL_KEY,
  columns: SUBTOTALS,
  fixedParams: { from: "same or later" },
  needs: { counting: deliveredOnce(withoutQuarantined(movements, quarantined), deliveries) },
  // A history comes as single movements, so that it is grouped only once.
  build: ({ opening, counting }, context: Run) =>
    context.opening === "book"
      ? addedTo(opening.filter(isFromMonth(context.params.from)), counting)
      : addedUp(opening.unionByName(asSubtotals(counting))),
  fromHistory: { needs: { history }, build: ({ history }) => asSubtotals(history) },
  formerly: formerSubtotals,
});

/** Those of some subtotals that the period's tables show. */
export function listed(rows: Node): View {
  return view({
    needs: { rows: withoutQuarantined(rows, quarantined) },
    build: ({ rows }, { period, params }: Run) =>
      rows.filter(isFromMonth(params.from).and(col("month_number").lte(monthOf(period)))),
  });
}

export function unevenStep(subtotals: Node): Step {
  return step({
    name: "uneven_invoices",
    description: "The invoice numbers that have several subtotals",
    needs: { subtotals },
    build: ({ subtotals }) => unevenOf(subtotals),
  });
}
