import { type DataType, type Field, TimeUnit, Type, tableFromIPC } from "@uwdata/flechette";

/** Decimals, dates and timestamps are text, and 64-bit integers are `bigint`, so that nothing is rounded. */
export type Value = null | boolean | number | bigint | string | Uint8Array | Value[] | { [field: string]: Value };
export type Row = Record<string, Value>;

const EXACT = { useBigInt: true, useDecimalInt: true, useBigIntTimestamp: true };
const NANOS_PER_SECOND = 1_000_000_000n;
const NANOS_PER_UNIT = {
  [TimeUnit.SECOND]: NANOS_PER_SECOND,
  [TimeUnit.MILLISECOND]: 1_000_000n,
  [TimeUnit.MICROSECOND]: 1_000n,
  [TimeUnit.NANOSECOND]: 1n,
};

export function decodeRows(batch: Uint8Array): Row[] {
  // Copied because typed arrays need 8-byte alignment, which a slice of gRPC's buffer lacks.
  const table = tableFromIPC(new Uint8Array(batch), EXACT);
  const rows = Array.from({ length: table.numRows }, (): Row => ({}));
  table.schema.fields.forEach(({ name, type }, index) => {
    const column = table.getChildAt(index);
    rows.forEach((row, position) => {
      row[name] = toValue(column.at(position), type);
    });
  });
  return rows;
}

function toValue(cell: unknown, type: DataType): Value {
  if (cell === null || cell === undefined) return null;
  switch (type.typeId) {
    case Type.Decimal:
      return formatDecimal(BigInt(cell as bigint), type.scale);
    case Type.Date:
      return new Date(cell as number).toISOString().slice(0, -14);
    case Type.Timestamp:
      return formatTimestamp((cell as bigint) * NANOS_PER_UNIT[type.unit]) + (type.timezone ? "Z" : "");
    case Type.List:
    case Type.LargeList:
      return Array.from(cell as Iterable<unknown>, (item) => toValue(item, type.children[0].type));
    case Type.Struct:
      return Object.fromEntries(
        type.children.map((field: Field) => [field.name, toValue((cell as Row)[field.name], field.type)]),
      );
    default:
      return cell as Value;
  }
}

function formatDecimal(unscaled: bigint, scale: number): string {
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, "0");
  return `${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function formatTimestamp(nanos: bigint): string {
  const fraction = ((nanos % NANOS_PER_SECOND) + NANOS_PER_SECOND) % NANOS_PER_SECOND;
  const seconds = new Date(Number((nanos - fraction) / 1_000_000n)).toISOString().slice(0, -5).replace("T", " ");
  return fraction === 0n ? seconds : `${seconds}.${String(fraction).padStart(9, "0").replace(/0+$/, "")}`;
}
