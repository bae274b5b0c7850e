import { historyKindOf, type Input, type JobDefinition, nodesOf } from "#definition";
import type { JobRecord } from "#lake";
import { handedOn } from "./carry/book-jobs.ts";
import { stepOfInput } from "./graph.ts";

/** How many rows a job was given for its period. Undefined where they cannot be told from the history beside them. */
export function rowsOfPeriod(
  { status, steps }: Pick<JobRecord, "status" | "steps">,
  definition: JobDefinition,
  input: Input,
): number | undefined {
  const counted = steps[handedOn.counted(input.name)]?.counted;
  if (counted || historyKindOf(input, nodesOf(definition)) !== "none") return counted?.inPeriod;
  return status.steps.find(({ name }) => name === stepOfInput(definition, input))?.rows;
}
