import { randomUUID } from "node:crypto";
import { inject } from "vitest";
import { BUCKET } from "./moto.ts";
import { started } from "./started.ts";

await started("s3");

export const s3 = inject("s3");
/** A new prefix in the tests' bucket. */
export const bucketFolder = () => `s3://${BUCKET}/${randomUUID()}`;
