import {
  filesOf,
  type Input,
  JobFailure,
  outOfScope,
  type Quarantine,
  quarantine,
  type Step,
  step,
  type View,
  view,
  withoutQuarantined,
} from "#definition";
import type { Row } from "#spark-connect";
import { movements } from "./request.ts";
import { deliveriesOf, inBothForms } from "./rules/deliveries.ts";
import { subtotalsOf, unevenOf } from "./rules/invoices.ts";

const MONTHS_NAMED = 6;
const FILES_NAMED = 5;

export const quarantined = quarantine({
  unit: { name: "invoice", plural: "invoices", key: ["invoice"] },
  heldBack: { input: movements, amounts: (rows) => rows },
});

/** `counting` is the movements that count, once it is known that none was delivered in two forms. */
export function delivered(source: Input, left: Quarantine): { deliveries: Step; counting: View } {
  const deliveries = step({
    name: "deliveries",
    description:
      "Each file's count and sum by kind and month of posting. One found both raw and consolidated fails the job",
    needs: { source, leftOut: outOfScope(source), files: filesOf(source) },
    build: ({ source, leftOut, files }) => deliveriesOf(source, leftOut, files),
  });
  const counting = view({
    needs: { rows: withoutQuarantined(source, left), deliveries },
    async build({ rows, deliveries }) {
      const doubled = await inBothForms(deliveries).orderBy("posted_in", "kind", "file").collect();
      if (doubled.length > 0) throw deliveredTwice(doubled);
      return rows;
    },
  });
  return { deliveries, counting };
}

export const { deliveries, counting } = delivered(movements, quarantined);

export const subtotals = step({
  name: "subtotals",
  description: "The three sums of the movements that agree on invoice, customer, month and attributes",
  needs: { counting },
  build: ({ counting }) => subtotalsOf(counting),
});

export const uneven = step({
  name: "uneven_invoices",
  description: "The invoice numbers that have several subtotals",
  needs: { subtotals },
  build: ({ subtotals }) => unevenOf(subtotals),
});

function deliveredTwice(files: Row[]): JobFailure {
  const monthOf = ({ kind, posted_in }: Row): string => `${kind} of ${posted_in}`;
  const some = (items: string[], most: number, separator: string): string =>
    [...items.slice(0, most), ...(items.length > most ? [`and ${items.length - most} more`] : [])].join(separator);
  const lines = [...new Set(files.map(monthOf))].map((month) => {
    const names = (isRaw: boolean): string[] =>
      files.filter((row) => monthOf(row) === month && row.is_raw === isRaw).map(({ file }) => String(file));
    return `${month} is in ${some(names(false), FILES_NAMED, ", ")}, and raw in ${some(names(true), FILES_NAMED, ", ")}`;
  });
  const message = `These movements would count twice:\n${some(lines, MONTHS_NAMED, "\n")}\nGive only the raw files, or only the consolidated ones.`;
  return new JobFailure("delivered_twice", message);
}
