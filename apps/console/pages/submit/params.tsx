import type { JSX } from "preact";
import type { JobTypeDescription } from "#contract";
import { useReader } from "#views";
import { Input, Select } from "../../parts/fields.tsx";
import { Card } from "../../parts/heading.tsx";

interface Schema {
  type?: string;
  format?: string;
  enum?: unknown[];
  default?: unknown;
  description?: string;
}

type Values = Record<string, unknown>;

/** What does not convert is left for the service to refuse. */
function parse(text: string, { type, enum: choices }: Schema): unknown {
  if (text === "") return undefined;
  if (choices) return choices.find((choice) => String(choice) === text);
  if (type === "boolean") return text === "true";
  if (type === "array")
    return text
      .split(",")
      .map((item) => item.trim())
      .filter(Boolean);
  return (type === "integer" || type === "number") && !Number.isNaN(Number(text)) ? Number(text) : text;
}

export function Params({
  schema,
  values,
  onChange,
}: {
  schema: JobTypeDescription["params"];
  values: Values;
  onChange(values: Values): void;
}): JSX.Element | null {
  const { say } = useReader();
  const params = Object.entries((schema.properties ?? {}) as Record<string, Schema>);
  if (params.length === 0) return null;
  return (
    <Card title={say("Params", "Parámetros")}>
      <div class="fields">
        {params.map(([name, own]) => {
          const field = {
            label: name,
            hint: own.description,
            onChange: (text: string) => onChange({ ...values, [name]: parse(text, own) }),
          };
          const options =
            own.type === "boolean"
              ? ([
                  ["true", say("Yes", "Sí")],
                  ["false", "No"],
                ] as const)
              : own.enum?.map(String);
          if (options)
            return (
              <Select
                key={name}
                {...field}
                options={options}
                none={own.default === undefined ? "–" : undefined}
                value={String(values[name] ?? own.default ?? "")}
              />
            );
          return (
            <Input
              key={name}
              {...field}
              type={own.format === "date" ? "date" : "text"}
              placeholder={String(own.default ?? "")}
              value={String(values[name] ?? "")}
            />
          );
        })}
      </div>
    </Card>
  );
}
