import { counted, type Warning } from "#contract";
import type { Input } from "#definition";
import { groupBy, type Layout, type Line, type Mapped, type Part, type Reading } from "./layout.ts";
import { nearMisses } from "./near-misses.ts";
import { type FileOrTable, SKIPPED } from "./sources/kinds.ts";

const FILES_NAMED = 10;
const LINES_QUOTED = 3;
const CHARACTERS_QUOTED = 60;

export function warningsOfNames(input: Input, mapped: Mapped[]): Warning[] {
  const messages = mapped
    .flatMap((layout) => nearMisses(input, layout))
    .map(({ theirs, ours }) => `${input.name}: "${theirs}" was not read. If it is ${ours}, say so under \`columns\`.`);
  return [...new Set(messages)].map((message) => ({ code: "ignored_column", message, count: 1 }));
}

export function warningsOfLines(
  layouts: Layout[],
  found: FileOrTable[],
  { input, encrypted = [] }: Reading,
): Warning[] {
  const remarks = layouts.flatMap((layout) => layout.remarks ?? []).sort((a, b) => a.part.number - b.part.number);
  const quoted = ({ cells, text = cells.filter(Boolean).join(", ") }: Line): string =>
    text === "" || encrypted.length > 0
      ? ""
      : ` "${text.slice(0, CHARACTERS_QUOTED)}${text.length > CHARACTERS_QUOTED ? "…" : ""}"`;
  const warning = (
    code: string,
    kind: "skipped" | "swallowing",
    say: (count: number, lines: string) => string,
  ): Warning[] => {
    const count = remarks.reduce((total, remark) => total + (remark[kind]?.count ?? 0), 0);
    const lines = remarks.flatMap(({ part, [kind]: tally }) =>
      (tally?.first ?? []).map((line) => `${found[part.number]?.shortName}, line ${line.line}${quoted(line)}`),
    );
    const list = [...lines.slice(0, LINES_QUOTED), ...(count > LINES_QUOTED ? ["and others"] : [])].join("; ");
    return count === 0 ? [] : [{ code, message: `${input.name}: ${say(count, list)}`, count }];
  };
  return [
    ...warning(
      "skipped_lines",
      "skipped",
      (count, lines) => `skipped ${counted(count, "line")} with no data: ${lines}.`,
    ),
    ...warning(
      "rows_in_cell",
      "swallowing",
      (_, lines) =>
        `a quoted cell holds what look like whole rows, which were not read: ${lines}. If they are rows, remove the stray quotes.`,
    ),
  ];
}

export function warningsOfNoRows({ name }: Input, layouts: Layout[]): Warning[] {
  const isEmpty = layouts.every(({ parts }) => parts.every(({ detected }) => detected.rows === 0));
  return isEmpty ? [{ code: "empty_input", message: `${name} has no rows.`, count: 1 }] : [];
}

/** Outside a feed, equal files may be meant, so they all count. */
export function warningsOfTwins({ name, feed }: Input, found: FileOrTable[], parts: Part[]): Warning[] {
  const hashed = parts.flatMap(({ number, detected }) =>
    detected.rows && found[number]?.manifest.sha256 ? found[number] : [],
  );
  return groupBy(hashed, ({ manifest, partitions }) => [manifest.sha256, partitions])
    .filter((twins) => twins.length > 1 && !feed)
    .map((twins) => {
      const names = twins.slice(0, FILES_NAMED).map(({ shortName }) => shortName);
      const message = `${name}: ${names.join(", ")} have the same bytes, and each was read. Remove any that is a copy.`;
      return { code: "equal_files", message, count: twins.length };
    });
}

export function warningsOfSkipped({ name }: Input, found: FileOrTable[]): Warning[] {
  const warning = (code: string, what: string, files: FileOrTable[]): Warning[] => {
    const names = files.slice(0, FILES_NAMED).map(({ shortName }) => shortName);
    const list = names.join(", ") + (files.length > FILES_NAMED ? ", and others that the manifest lists" : "");
    const message = `${name}: skipped ${counted(files.length, "file")} ${what}: ${list}.`;
    return files.length === 0 ? [] : [{ code, message, count: files.length }];
  };
  const isCopy = ({ skipped }: FileOrTable): boolean => skipped?.startsWith(SKIPPED.copyOf) === true;
  return [
    ...warning("repeated_files", "with the same bytes as another", found.filter(isCopy)),
    ...warning(
      "skipped_files",
      "of other kinds",
      found.filter((source) => source.skipped && !isCopy(source)),
    ),
  ];
}
