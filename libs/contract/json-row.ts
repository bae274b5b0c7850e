import { z } from "zod";

export const jsonRow = z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()]));
export type JsonRow = z.output<typeof jsonRow>;
