import { z } from "zod";
import type { JobTypeDescription } from "#contract";
import { isCarried, isCounted } from "./carrying.ts";
import { type FieldSpec, mustBeFilled, mustBePresent, type Range } from "./fields.ts";
import { needsOf, nodesBehind } from "./graph.ts";
import { carries, type JobDefinition, nodesOf } from "./job.ts";
import type { Node } from "./nodes.ts";
import { checksOf, repeatedKeyCause } from "./unique-keys.ts";

const BOUNDS: Record<keyof Range, string> = { min: "at least", above: "above", max: "at most", below: "below" };

export function describeJob(definition: JobDefinition): JobTypeDescription {
  const { type, description, inputs, tables, checks, quarantine, headline, payees } = definition;
  const written = nodesBehind([
    ...tables,
    ...(definition.carries ?? []),
    ...checks,
    ...(definition.report?.steps ?? []),
  ]).filter((node) => node.kind === "step" || node.kind === "table");
  const badData = [
    ...inputs.filter(({ unique }) => unique).map((input) => ({ input: input.name, ...repeatedKeyCause(input) })),
    ...(quarantine?.faults ?? []).flatMap(({ input, causes }) =>
      Object.values(causes).map((cause) => ({ input: input.name, ...cause })),
    ),
  ];
  return {
    type,
    description,
    inputs: inputs.map(
      ({ name, description = "", aliases = [], optional = false, otherwise, key, unique = false, columns }) => ({
        name,
        description,
        aliases: [...aliases],
        required: !optional && !otherwise,
        key: [...key],
        unique,
        columns: Object.entries(columns).map(([column, spec]) => ({
          ...describeColumn(column, spec),
          aliases: [...(spec.aliases ?? [])],
          required: mustBePresent(spec),
          default: spec.default,
          rules: rulesOf(spec),
        })),
      }),
    ),
    params: z.toJSONSchema(definition.params, { io: "input", unrepresentable: "any" }),
    steps: written.map((node) => ({ name: node.name, description: node.description ?? "", from: sourcesOf(node) })),
    tables: tables.map(({ name, description = "", key, unique = false, columns }) => ({
      name,
      description,
      key: [...key],
      unique,
      columns: Object.entries(columns).map(([column, spec]) => describeColumn(column, spec)),
    })),
    headline: namesOf(headline),
    checks: namesOf(checksOf(definition)),
    payees: payees ? { table: payees.table.name, key: [...payees.table.key], amount: payees.amount } : null,
    carries: carries(definition)
      ? { counted: namesOf(inputs.filter(isCounted)), carried: namesOf(nodesOf(definition).filter(isCarried)) }
      : null,
    needsMllib: definition.needsMllib ?? false,
    unit: quarantine?.unit.name ?? null,
    badData: [...new Map(badData.map((cause) => [cause.input + cause.reason, cause])).values()],
  };
}

function namesOf(all: readonly { name: string }[]): string[] {
  return all.map(({ name }) => name);
}

function describeColumn(name: string, spec: FieldSpec): JobTypeDescription["tables"][number]["columns"][number] {
  return { name, type: spec.kind, sqlType: spec.sqlType, description: spec.description ?? "" };
}

function rulesOf(spec: FieldSpec): string[] {
  const codes = spec.kind === "code" ? Object.entries(spec.codes) : [];
  const spelt = codes.map(([code, others]) => (others.length === 0 ? code : `${code} (${others.join(", ")})`));
  const bounds = "range" in spec ? Object.entries(spec.range) : [];
  const powerOfTen = (bound: string): string =>
    bound.replace(/^(-?)1(0{6,})$/, (_, sign, zeros) => `${sign}10^${zeros.length}`);
  return [
    spec.optional && "optional",
    mustBePresent(spec) && !mustBeFilled(spec) && "may be empty",
    spec.default !== undefined && `default ${spec.default}`,
    spec.neededOn && `needed ${spec.neededOn.label}`,
    spelt.length > 0 && `one of ${spelt.join(", ")}`,
    bounds.map(([bound, value]) => `${BOUNDS[bound as keyof Range]} ${powerOfTen(value)}`).join(" and "),
  ].filter((rule): rule is string => Boolean(rule));
}

/** The nearest inputs, steps and tables behind a node. */
function sourcesOf(node: Node): string[] {
  const names = needsOf(node).flatMap((need): string[] => {
    if (need.kind === "published") return [`${need.name} of earlier periods`];
    return "name" in need ? [need.name] : sourcesOf(need);
  });
  return [...new Set(names)];
}
