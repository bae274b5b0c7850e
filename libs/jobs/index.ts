import type { JobDefinition } from "#definition";
import { compensation } from "./compensation/index.ts";
import { reconciliation } from "./reconciliation/index.ts";
import { settlement } from "./settlement/index.ts";
import { sustainability } from "./sustainability/index.ts";

export const jobTypes: readonly JobDefinition[] = [compensation, settlement, reconciliation, sustainability];
export { fromMarchFirst } from "./compensation/sample.ts";
export { RAW_COLUMNS } from "./reconciliation/request.ts";
export { Dice, digits } from "./seeded.ts";
export { sampleBank } from "./settlement/sample.ts";
