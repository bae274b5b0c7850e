// Most job types are plain JavaScript, where a misspelt `checks` would be ignored and a wrong shape fail far from its cause.
import { unknownName } from "#contract";

type Expected = "a text" | "a function" | "a list" | "an object" | "true or false" | "a whole number from 0 to 18";

/** A name that ends in `?` may be left out. */
export type Shape = Readonly<Record<string, Expected>>;

const TESTS: Record<Expected, (value: unknown) => boolean> = {
  "a text": (value) => typeof value === "string",
  "a function": (value) => typeof value === "function",
  "a list": Array.isArray,
  "an object": (value) => typeof value === "object" && value !== null && !Array.isArray(value),
  "true or false": (value) => typeof value === "boolean",
  "a whole number from 0 to 18": (value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= 18,
};

/** What each value of these options must have, and how one is made. */
const MEMBERS = {
  needs: ["kind", "an input, a step, a table or a view"],
  columns: ["sqlType", "a field, as in field.money()"],
} as const;

export function validated<Spec extends object>(maker: string, spec: Spec, shape: Shape): Spec {
  const given = spec as Record<string, unknown>;
  const refuse = (problem: string): never => {
    throw new TypeError(`${maker}(${given.name ?? given.type ?? given.code ?? ""}): ${problem}`);
  };
  const names = Object.keys(shape).map((name) => name.replace("?", ""));
  const unknown = Object.keys(given).find((name) => name !== "kind" && !names.includes(name));
  if (unknown) refuse(unknownName("option", unknown, names));

  for (const [entry, expected] of Object.entries(shape)) {
    const name = entry.replace("?", "");
    if (given[name] === undefined ? name === entry : !TESTS[expected](given[name]))
      refuse(`${name} must be ${expected}.`);
  }
  for (const [option, [mark, expected]] of Object.entries(MEMBERS)) {
    const [wrong] = Object.entries(given[option] ?? {}).find(([, member]) => !(mark in Object(member))) ?? [];
    if (wrong) refuse(`${option}.${wrong} must be ${expected}.`);
  }
  return spec;
}
