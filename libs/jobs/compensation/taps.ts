// From the input's rows to each tap, once.
import { historyOf, type Node, step, type View, view } from "#definition";
import { repeatedIdHashes, rowsWith } from "./plans/repeats.ts";
import { validations } from "./request.ts";
import { isHistory, mergeEqualRows } from "./rules/index.ts";

const history = historyOf(validations);

const given = view({
  needs: { validations, history },
  build: ({ validations, history }, { opening }) =>
    opening === "inputs" ? validations.unionByName(history) : validations,
});

const repeatedIds = step({
  name: "repeated_ids",
  description: "Transaction ids that occur more than once in a pass",
  needs: { given },
  build: ({ given }) => repeatedIdHashes(given),
});

export const repeats = step({
  name: "repeats",
  description: "The rows that have those ids",
  needs: { given, repeatedIds },
  build: ({ given, repeatedIds }) => rowsWith(repeatedIds, given, "semi"),
});

function once(rows: Node): View {
  return view({
    needs: { rows, repeatedIds, repeats },
    build: ({ rows: own, repeatedIds, repeats }, context) =>
      rowsWith(repeatedIds, own, "anti").unionByName(
        mergeEqualRows(repeats).filter(isHistory(context).eq(rows === history)),
      ),
  });
}

/** Those that the period pays for, late ones too. */
export const taps = once(validations);
export const earlierTaps = once(history);
