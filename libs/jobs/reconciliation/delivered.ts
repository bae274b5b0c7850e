// Movements count once it is known that none was delivered in two forms.
import {
  type Context,
  filesOf,
  type Input,
  JobFailure,
  type Node,
  outOfScope,
  type Step,
  step,
  type View,
  view,
} from "#definition";
import { type Column, lit, type Row } from "#spark-connect";
import { deliveriesOf, inBothForms } from "./rules/deliveries.ts";

const MONTHS_NAMED = 6;
const FILES_NAMED = 5;

/** `given` are the rows of `source` that the job takes. */
export function deliveriesStep(
  source: Input,
  given: Node = source,
  isInScope = (_: Context): Column => lit(true),
): Step {
  return step({
    name: "deliveries",
    description:
      "Each file's count and sum by kind and month of posting. One found both raw and consolidated fails the job",
    needs: { given, leftOut: outOfScope(source), files: filesOf(source) },
    build: ({ given, leftOut, files }, context) => deliveriesOf(given, isInScope(context), leftOut, files),
  });
}

export function deliveredOnce(rows: Node, deliveries: Step): View {
  return view({
    needs: { rows, deliveries },
    async build({ rows, deliveries }) {
      const doubled = await inBothForms(deliveries).orderBy("posted_in", "kind", "file").collect();
      if (doubled.length > 0) throw deliveredTwice(doubled);
      return rows;
    },
  });
}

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
