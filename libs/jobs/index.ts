import type { JobDefinition } from "#definition";
import { compensation } from "./compensation/index.ts";
import { delinquency } from "./delinquency/index.ts";
import { reconciliation } from "./reconciliation/index.ts";
import { segmentation } from "./segmentation/index.ts";
import { settlement } from "./settlement/index.ts";
import { sustainability } from "./sustainability/index.ts";

export const jobTypes: readonly JobDefinition[] = [
  compensation,
  settlement,
  reconciliation,
  delinquency,
  segmentation,
  sustainability,
];
export { fromMarchFirst } from "./compensation/sample.ts";
export { RAW_COLUMNS } from "./reconciliation/request.ts";
export { sampleMovements } from "./reconciliation/sample.ts";
export { Dice, digits } from "./sampling.ts";
export { sampleBank } from "./settlement/sample.ts";
