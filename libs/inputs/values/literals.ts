import { Refusal } from "#contract";
import type { FieldSpec } from "#definition";
import { type Column, decimal, lit } from "#spark-connect";
import { tidy } from "./text.ts";
import { BOOLEANS } from "./typing.ts";

export const NUMBER = /^-?\d{1,26}(\.\d{1,12})?$/;
export const DAY = /^\d{4}-\d\d-\d\d$/;
export const TIME = /^\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?$/;

/** A request's value in a column's type. `subject` starts the refusal of one that does not fit: "… with the value". */
export function literalOf(given: string, as: FieldSpec, subject: string): Column {
  const text = tidy(given);
  const refuse = (expected: string): never => {
    throw new Refusal("invalid_request", `${subject} with "${given}". Give ${expected}.`);
  };
  const codeIn = (codes: Readonly<Record<string, readonly string[]>>): string =>
    Object.entries(codes).find((entry) =>
      entry.flat().some((code) => code.toLowerCase() === text.toLowerCase()),
    )?.[0] ?? refuse(`one of ${Object.keys(codes).join(", ")}`);
  switch (as.kind) {
    case "text":
      return text === "" ? refuse("a value that is not empty") : lit(text);
    case "code":
      return lit(codeIn(as.codes));
    case "boolean":
      return lit(codeIn(BOOLEANS) === "true");
    case "date":
    case "timestamp": {
      const time = Date.parse(DAY.test(text) ? text : `${text.replace(" ", "T")}Z`);
      const exists =
        TIME.test(text) && !Number.isNaN(time) && new Date(time).toISOString().startsWith(text.slice(0, 10));
      return exists ? lit(text).cast(as.sqlType) : refuse("a date such as 2026-03-01, with or without 08:00:00");
    }
    default:
      return NUMBER.test(text) ? decimal(text) : refuse("a plain number such as 1234.50");
  }
}
