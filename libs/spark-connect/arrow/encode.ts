import { columnFromArray, tableFromColumns, tableToIPC, utf8 } from "@uwdata/flechette";

export type LocalRow = Readonly<Record<string, string | number | bigint | boolean | null | undefined>>;

/** Every cell travels as text and is cast by the engine, so a decimal never passes through a float. */
export function encodeAsText(rows: readonly LocalRow[], names: readonly string[]): Uint8Array {
  const cellsOf = (name: string): (string | null)[] => rows.map((row) => row[name]?.toString() ?? null);
  const columns = Object.fromEntries(names.map((name) => [name, columnFromArray(cellsOf(name), utf8())]));
  return tableToIPC(tableFromColumns(columns), { format: "stream" }) as Uint8Array;
}
