import { JobFailure, urisOf } from "#contract";
import { namesCurrency } from "./currency-column.ts";
import { fileLayouts } from "./formats/files.ts";
import { type OpenFile, openFiles } from "./formats/open.ts";
import type { Layout, Reading } from "./layout.ts";
import { namesOf } from "./mapping.ts";
import { ofSnapshotFolder } from "./snapshot.ts";
import { type FileOrTable, isTable } from "./sources/kinds.ts";
import { locate } from "./sources/locate.ts";
import { engineTable } from "./sources/tables.ts";

/** An input's files and tables, each once, and the scans that read them. A part's number is its place in `found`. */
export async function gather(reading: Reading): Promise<{ found: FileOrTable[]; layouts: Layout[] }> {
  const { input, spec, table } = reading;
  const located = table
    ? [engineTable(table.manifest, "book", "in place", () => table.rows)]
    : (await Promise.all(urisOf(spec).map((uri) => locate(uri, reading)))).flat();
  const listed = ofSnapshotFolder([...new Map(located.map((source) => [source.identity, source])).values()], reading);
  const found = ofSnapshotFolder(await openFiles(listed, reading), reading);

  // Files in folders that name no column of the input can share a scan.
  const { recognise } = namesOf(input, spec);
  for (const source of found) {
    source.partitions = Object.fromEntries(
      Object.entries(source.partitions).filter(([name]) => recognise(name) || namesCurrency(name, input)),
    );
  }
  const files = [...found.entries()].filter((entry): entry is [number, OpenFile] => !isTable(entry[1]));
  const layouts = await fileLayouts(files, reading);
  for (const [number, source] of found.entries()) if (isTable(source)) layouts.push(await source.open(number));
  if (layouts.length > 0) return { found, layouts };
  const hasNone = found.every(({ skipped }) => skipped);
  const kinds =
    found.length > 0 && input.feed
      ? ` whose name starts with ${Object.keys(input.feed.kinds).join(", ")}, or whose header has ${input.feed.kindColumn} and its other columns`
      : "";
  const problem = hasNone ? `has no file${kinds}` : "is empty, without even a header";
  throw new JobFailure("missing_input", `${input.name} ${problem}: ${urisOf(spec).join(", ")}. Check the path.`);
}
