// Written here, from sorted rows, because Sail cannot be made to write one file.
import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { decimalOf } from "#engine";
import type { Field, Value } from "#spark-connect";
import { type Format, microsecondsOf } from "./format.ts";

interface StoredColumn {
  element: SchemaElement;
  store(value: Value): unknown;
}

const CELLS_PER_GROUP = 250_000;
const MICROSECONDS_A_DAY = 86_400_000_000n;
const PLAIN_TYPES: Record<string, Omit<SchemaElement, "name">> = {
  string: { type: "BYTE_ARRAY", converted_type: "UTF8" },
  boolean: { type: "BOOLEAN" },
  int: { type: "INT32" },
  bigint: { type: "INT64" },
  double: { type: "DOUBLE" },
};

export const format: Format = {
  async *encode({ fields }, batches) {
    const columns = fields.map(storedColumn).map((column) => ({ ...column, data: [] as unknown[] }));
    const bytes = new ByteWriter();
    const schema = [{ name: "root", num_children: fields.length }, ...columns.map(({ element }) => element)];
    const file = new ParquetWriter({ writer: bytes, schema, createdBy: "cuadre" });
    const written = (): Uint8Array => {
      const piece = new Uint8Array(bytes.getBuffer());
      bytes.index = 0;
      return piece;
    };
    const waiting = (): number => columns[0]?.data.length ?? 0;
    const writeGroup = (): void => {
      const rowGroupSize = waiting();
      const columnData = columns.map(({ element, data }) => ({ name: element.name, data: data.splice(0) }));
      if (rowGroupSize > 0) file.write({ columnData, rowGroupSize });
    };

    for await (const rows of batches) {
      for (const { element, store, data } of columns) {
        for (const { [element.name]: value = null } of rows) data.push(value === null ? null : store(value));
      }
      if (waiting() * columns.length < CELLS_PER_GROUP) continue;
      writeGroup();
      yield written();
    }
    writeGroup();
    file.finish();
    yield written();
  },
};

function storedColumn({ name, type }: Field): StoredColumn {
  const stored = (element: Omit<SchemaElement, "name">, store: StoredColumn["store"]): StoredColumn => ({
    element: { name, repetition_type: "OPTIONAL", ...element },
    store,
  });
  const digits = decimalOf(type);
  if (digits) {
    const storage =
      digits.precision <= 18 ? { type: "INT64" as const } : { type: "FIXED_LEN_BYTE_ARRAY" as const, type_length: 16 };
    return stored({ ...storage, ...digits, converted_type: "DECIMAL" }, (text) =>
      BigInt(String(text).replace(".", "")),
    );
  }
  if (type === "date") {
    return stored({ type: "INT32", converted_type: "DATE" }, (day) =>
      Number(microsecondsOf(String(day)) / MICROSECONDS_A_DAY),
    );
  }
  if (type.startsWith("timestamp")) {
    const logical_type = { type: "TIMESTAMP", unit: "MICROS", isAdjustedToUTC: type === "timestamp" } as const;
    return stored({ type: "INT64", logical_type }, (time) => microsecondsOf(String(time)));
  }
  const plain = PLAIN_TYPES[type];
  if (!plain) throw new TypeError(`${name} is of the type ${type}, which a download cannot hold.`);
  return stored(plain, (value) => value);
}
