import stringWidth from "string-width";
import type { JsonRow } from "#contract";
import { printable } from "./output.ts";

/** Columns of figures are aligned to the right. Widths allow for characters that take two cells. */
export function formatTable(rows: readonly JsonRow[]): string {
  if (rows.length === 0) return "  (no rows)";
  const columns = Object.keys(rows[0] ?? {}).map((name) => {
    const cells = rows.map((row) => printable(String(row[name] ?? "")));
    const width = Math.max(...[name, ...cells].map((text) => stringWidth(text)));
    const isFigure = rows.every(
      (row) => typeof row[name] === "number" || /^([+-]?\d+\.\d+)?$/.test(String(row[name] ?? "")),
    );
    const pad = (text: string): string => {
      const padding = " ".repeat(width - stringWidth(text));
      return isFigure ? padding + text : text + padding;
    };
    return [pad(name), "─".repeat(width), ...cells.map(pad)];
  });
  return (columns[0] ?? [])
    .map((_, line) => `  ${columns.map((column) => column[line]).join("  ")}`.trimEnd())
    .join("\n");
}

/** Names and their values. One with no value is left out. */
export function formatFacts(facts: readonly (readonly string[])[]): string {
  const given = facts.filter(([, value]) => value);
  const width = Math.max(...given.map(([name = ""]) => name.length));
  return given.map(([name = "", value]) => `  ${name.padEnd(width)}  ${value}`).join("\n");
}
