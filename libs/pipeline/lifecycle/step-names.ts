// The steps that a job's status lists: those of its graph, and the pipeline's own after them.
import type { ResolvedRequest } from "#contract";
import { CARRYING_STEPS, carries, describeJob, type JobDefinition } from "#definition";
import { CORRECTIONS } from "#lake";
import { CHECKING } from "../check/checks.ts";
import { type Graph, SCREENING, stepOfInput } from "../compute/graph.ts";
import { isToBePublished } from "../publish/closed-periods.ts";

export const PUBLISHING = "publish";

export function plannedSteps(graph: Graph, request: ResolvedRequest): string[] {
  const last = [...(request.correction ? [CORRECTIONS.table] : []), ...(isToBePublished(request) ? [PUBLISHING] : [])];
  return [...graph.stepNames, CHECKING, ...last];
}

/** All that a job of this type may have, whatever its params and inputs. */
export function everyStepOf(definition: JobDefinition): string[] {
  const reading = definition.inputs.map((input) => stepOfInput(definition, input));
  const last = [CHECKING, ...(definition.payees ? [CORRECTIONS.table] : []), PUBLISHING];
  const carrying = carries(definition) ? Object.values(CARRYING_STEPS) : [];
  return [...reading, ...carrying, SCREENING, ...describeJob(definition).steps.map(({ name }) => name), ...last];
}
