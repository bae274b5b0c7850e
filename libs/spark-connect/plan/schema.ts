import type { DataType } from "../gen/spark/connect/types_pb.ts";

export interface Field {
  name: string;
  /** As Spark SQL spells it: `string`, `bigint`, `decimal(18,2)`, `array<string>`. */
  type: string;
}

const SQL_NAMES: Record<string, string> = {
  null: "void",
  byte: "tinyint",
  short: "smallint",
  integer: "int",
  long: "bigint",
  timestampNtz: "timestamp_ntz",
};

export function quoteName(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

export function toDdl(fields: readonly Field[]): string {
  return fields.map(({ name, type }) => `${quoteName(name)} ${type}`).join(", ");
}

export function fieldsOf(struct: DataType | undefined): Field[] {
  if (struct?.kind.case !== "struct") return [];
  return struct.kind.value.fields.map(({ name, dataType }) => ({ name, type: typeName(dataType) }));
}

function typeName(type: DataType | undefined): string {
  if (!type) return "unknown";
  const { kind } = type;
  switch (kind.case) {
    case undefined:
      return "unknown";
    case "decimal":
      return `decimal(${kind.value.precision ?? 10},${kind.value.scale ?? 0})`;
    case "array":
      return `array<${typeName(kind.value.elementType)}>`;
    case "map":
      return `map<${typeName(kind.value.keyType)},${typeName(kind.value.valueType)}>`;
    case "struct":
      return `struct<${fieldsOf(type).map((field) => `${quoteName(field.name)}:${field.type}`)}>`;
    default:
      return SQL_NAMES[kind.case] ?? kind.case;
  }
}
