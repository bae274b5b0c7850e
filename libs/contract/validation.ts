import { z } from "zod";
import { Refusal, type RefusalCode } from "./errors.ts";
import { unknownName } from "./names.ts";

/** Far below the depth at which checking, hashing or storing a value would overflow the stack. */
const MAX_DEPTH = 200;

/** An object that answers an unknown key with the nearest valid one. */
export function closedObject<Shape extends z.ZodRawShape>(
  kind: string,
  shape: Shape,
): z.ZodObject<z.core.util.Writeable<Shape>, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? issue.keys.map((key) => unknownName(kind, key, Object.keys(shape))).join(" ")
        : undefined,
  });
}

export function parseOrRefuse<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  { code = "invalid_request", at = [] }: { code?: RefusalCode; at?: string[] } = {},
): z.output<Schema> {
  if (isTooDeep(value)) {
    const problem = `Lists and objects are nested more than ${MAX_DEPTH} deep. Flatten them.`;
    throw new Refusal(code, at.length === 0 ? problem : `${at.join(".")}: ${problem}`);
  }
  const result = schema.safeParse(value, {
    error: (issue) => (issue.input === undefined ? "is required" : undefined),
  });
  if (result.success) return result.data;
  throw new Refusal(code, result.error.issues.flatMap((issue) => describeIssue(issue, at)).join("\n"));
}

function isTooDeep(value: unknown): boolean {
  let level = new Set([value].filter(isNested));
  for (let depth = 0; level.size > 0; depth++) {
    if (depth === MAX_DEPTH) return true;
    level = new Set([...level].flatMap((nested) => Object.values(nested).filter(isNested)));
  }
  return false;
}

function isNested(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

function describeIssue(issue: z.core.$ZodIssue, parents: PropertyKey[]): string[] {
  const path = [...parents, ...issue.path];
  if (issue.code === "invalid_union") {
    // The branch of the value's own type is the one that its writer meant.
    const meant = issue.errors.find((branch) => !branch.some(isWrongType));
    if (meant) return meant.flatMap((inner) => describeIssue(inner, path));
  }
  const message = issue.code === "invalid_key" ? (issue.issues[0]?.message ?? issue.message) : issue.message;
  return [path.length === 0 ? message : `${path.join(".")}: ${message}`];
}

function isWrongType(issue: z.core.$ZodIssue): boolean {
  return issue.path.length === 0 && issue.code === "invalid_type";
}
