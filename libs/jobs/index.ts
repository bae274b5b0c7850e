import type { JobDefinition } from "#definition";
import { compensation } from "./compensation/index.ts";

export const jobTypes: readonly JobDefinition[] = [compensation];
export { Dice } from "./seeded.ts";
