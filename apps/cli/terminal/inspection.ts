import { counted, type Inspection } from "#contract";
import { printError } from "./outcome.ts";
import { print, printable } from "./output.ts";
import { formatTable } from "./table.ts";

const FILES_SHOWN = 20;
const DELIMITERS: Record<string, string> = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars" };
const DECIMALS = { ".": "decimal point", ",": "decimal comma" };
const DATE_ORDERS = { dmy: "day first", mdy: "month first", ymd: "year first" };

export function printInspection({ files, mappings, rows, rowCount, badRows, warnings, error }: Inspection): void {
  for (const file of files.slice(0, FILES_SHOWN)) print(`${printable(file.name)}\n  ${describeFile(file)}`);
  if (files.length > FILES_SHOWN)
    print(`… and ${counted(files.length - FILES_SHOWN, "more file")}; --json lists them.`);

  for (const { files: names, columns, unused } of mappings.slice(0, FILES_SHOWN)) {
    const others = names.length > 1 ? ` and ${counted(names.length - 1, "other file")}` : "";
    const table = columns.map(({ name, type, from, otherwise }) => ({
      column: name,
      type,
      from: from ?? `(${otherwise})`,
    }));
    print(`\nColumns${mappings.length > 1 ? ` of ${names[0]}${others}` : ""}\n${formatTable(table)}`);
    if (unused.length > 0) print(`  Not read: ${printable(unused.join(", "))}`);
  }

  if (rowCount !== undefined) {
    const given = mappings.flatMap(({ columns }) => columns).filter(({ from }) => from !== null);
    const table = rows.map(({ line, values, problem }) => ({
      ...(line !== undefined && { line }),
      ...Object.fromEntries(given.map(({ name }) => [name, values[name] ?? null])),
      ...(rows.some((row) => row.problem) && { problem: problem?.reason ?? "" }),
    }));
    print(
      `\n${rows.length < rowCount ? `The first ${rows.length} of ` : ""}${counted(rowCount, "row")}\n${formatTable(table)}`,
    );
  }

  if (badRows.length > 0) print("\nBad rows, whatever their period");
  for (const { reason, count, first } of badRows) {
    const place = first.file === undefined ? "" : ` at ${files.length > 1 ? `${first.file}, ` : ""}line ${first.line}`;
    const value = first.problem?.value ? `: ${first.problem.value}` : "";
    print(printable(`  ${reason} (${counted(count, "time")}), first${place}${value}`));
  }
  for (const { message } of warnings) print(`\n${message}`);
  if (error) printError(error);
}

function describeFile(file: Inspection["files"][number]): string {
  const { format, gzipped, version, sheet, encoding, delimiter, headerLine, rows, decimal, dateOrder } = file;
  const facts = [
    gzipped ? `gzipped ${format}` : format,
    version !== undefined && `version ${version}`,
    sheet !== undefined && `sheet "${sheet}"`,
    encoding,
    delimiter && (DELIMITERS[delimiter] ?? `delimiter ${delimiter}`),
    headerLine && `header at line ${headerLine}`,
    decimal && DECIMALS[decimal],
    dateOrder && DATE_ORDERS[dateOrder],
    rows !== undefined && counted(rows, "row"),
  ];
  return printable(facts.filter(Boolean).join(", "));
}
