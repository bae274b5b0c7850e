import { z } from "zod";
import type { JobTypeDescription } from "#contract";
import { type FieldSpec, mustBePresent } from "./fields.ts";
import type { JobDefinition } from "./job.ts";

export function describeJob(definition: JobDefinition): JobTypeDescription {
  return {
    type: definition.type,
    description: definition.description,
    inputs: definition.inputs.map(({ name, description, aliases = [], optional = false, columns }) => ({
      name,
      description,
      aliases: [...aliases],
      required: !optional,
      columns: Object.entries(columns).map(([column, spec]) => ({
        ...describeColumn(column, spec),
        aliases: [...(spec.aliases ?? [])],
        required: mustBePresent(spec),
        default: spec.default,
      })),
    })),
    params: z.toJSONSchema(definition.params, { io: "input" }),
    tables: definition.tables.map(({ name, description, key, columns }) => ({
      name,
      description,
      key: [...key],
      columns: Object.entries(columns).map(([column, spec]) => describeColumn(column, spec)),
    })),
    checks: definition.checks.map(({ name }) => name),
  };
}

function describeColumn(name: string, spec: FieldSpec): { name: string; type: string; description: string } {
  return { name, type: spec.kind, description: spec.description ?? "" };
}
