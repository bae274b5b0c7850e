import type { NumberFormat } from "../sheets/numbers.ts";
import type { Attributes } from "./cell.ts";

const MAX_STYLES = 100_000;
const MAX_ZEROS = 100;
const BY_TAG = new Map<string, NumberFormat>([
  ["percentage-style", "percent"],
  ["date-style", "date"],
  ["time-style", "time"],
]);

/** How a plain number is shown, and which sheets are hidden. */
export class Styles {
  private readonly formats = new Map<string, NumberFormat>();
  private readonly ofCells = new Map<string, { numbers?: string; parent?: string }>();
  private readonly hidden = new Set<string>();
  private current = "";
  private count = 0;

  readonly open = (tag: string, attributes: Attributes): void => {
    if (tag === "style" || tag.endsWith("-style")) {
      if (++this.count > MAX_STYLES) throw new Error("it lists too many styles");
      this.current = attributes["style:name"] ?? "";
      const format = BY_TAG.get(tag);
      if (format) this.formats.set(this.current, format);
    }
    if (tag === "style") {
      const { "style:data-style-name": numbers, "style:parent-style-name": parent } = attributes;
      this.ofCells.set(this.current, { numbers, parent });
    } else if (tag === "table-properties" && attributes["table:display"] === "false") this.hidden.add(this.current);
    else if (tag === "number" && !Number(attributes["number:decimal-places"])) {
      const zeros = Math.min(Number(attributes["number:min-integer-digits"] ?? 1), MAX_ZEROS);
      if (zeros > 1 && !this.formats.has(this.current)) this.formats.set(this.current, { zeros });
    }
  };

  hides(style = ""): boolean {
    return this.hidden.has(style);
  }

  formatOf(style = ""): NumberFormat {
    const { numbers, parent = "" } = this.ofCells.get(style) ?? {};
    return this.formats.get(numbers ?? this.ofCells.get(parent)?.numbers ?? "") ?? "plain";
  }
}
