import { columnFromArray, tableFromColumns, tableToIPC, utf8 } from "@uwdata/flechette";

/** Every cell travels as text and is cast by the engine, so a decimal never passes through a float. */
export function encodeAsText(columns: Readonly<Record<string, (string | null)[]>>): Uint8Array {
  const encoded = Object.entries(columns).map(([name, cells]) => [name, columnFromArray(cells, utf8())]);
  return tableToIPC(tableFromColumns(Object.fromEntries(encoded)), { format: "stream" }) as Uint8Array;
}
