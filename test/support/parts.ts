// Redis and the engines, shared by all tests of a run. A tier has Spark only if it asks for it.
import { inject } from "vitest";
import { started } from "./started.ts";

const sparkPart = inject("spark");
const [redis, sailUrl, sparkUrl] = await Promise.all([
  started("redis"),
  started("sail"),
  sparkPart && started(sparkPart),
]);

export const parts = { redis, sail: sailUrl, s3: inject("s3") };
export const sail = { name: "Sail", url: sailUrl };
export const spark = sparkUrl && { name: "Spark", url: sparkUrl };
/** Tests that hold on both engines run once in the Sail tier, and once in Spark's. */
export const engines = [spark ?? sail];

/** LONG=1 gives the property tests more cases. */
export const isLong = Boolean(process.env.LONG);
