import { z } from "zod";
import { type Context, params as defineParams } from "#definition";
import { from } from "../reconciliation/request.ts";

export const params = defineParams({
  from,
  k: z.number().int().min(2).max(50).optional().describe("The number of groups. Default: the best from 2 to 7"),
  space: z
    .enum(["features", "components"])
    .default("features")
    .describe("Group by the features, or by their first two principal components"),
});
export type Run = Context<z.output<typeof params>>;
