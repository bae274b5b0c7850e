import type { JobDefinition } from "#definition";
import { compensation } from "./compensation/index.ts";
import { settlement } from "./settlement/index.ts";

export const jobTypes: readonly JobDefinition[] = [compensation, settlement];
export { fromMarchFirst } from "./compensation/sample.ts";
export { Dice, digits } from "./seeded.ts";
export { sampleBank } from "./settlement/sample.ts";
