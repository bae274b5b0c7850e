import { type NumberFormat, numberCell } from "../sheets/numbers.ts";
import type { SheetCell } from "../sheets/sheet.ts";
import { KIND } from "../staging.ts";
import { cellTooLong } from "../xlsx/archive.ts";

export type Attributes = Record<string, string>;

const DURATION = /^P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?$/;
const SECONDS_IN = [86_400, 3_600, 60, 1];
/** A formula that failed is saved as the number 0, and only its text tells. */
const ERROR = /^(#[A-Z/0]+[!?]?|Err:\d+)$/;
/** Comments and drawings lie within the cell that they are attached to. */
const ATTACHED = /^(annotation|frame|custom-shape|g|rect|ellipse|caption|line|connector)$/;

/** Undefined for an empty cell. */
export function cellOf(attributes: Attributes, shown: string | undefined, format: NumberFormat): SheetCell | undefined {
  const { "office:value-type": type, "office:value": value, "table:formula": formula } = attributes;
  const text = (content = shown): SheetCell | undefined => (content ? { kind: KIND.text, text: content } : undefined);
  if (attributes["calcext:value-type"] === "error" || (formula && ERROR.test(shown ?? ""))) {
    return { kind: KIND.error, text: shown || "#ERROR" };
  }
  switch (type) {
    case "float":
    case "currency":
    case "percentage":
      return value ? numberCell(value, type === "percentage" ? "percent" : format, false) : withoutValue();
    case "date": {
      const day = attributes["office:date-value"]?.replace("T", " ").replace(/ 00:00:00$/, "");
      return day ? { kind: KIND.text, text: day, isDate: true } : withoutValue();
    }
    case "time": {
      const parts = DURATION.exec(attributes["office:time-value"] ?? "")?.slice(1);
      const seconds = parts?.reduce((total, part, index) => total + Number(part ?? 0) * (SECONDS_IN[index] ?? 0), 0);
      return seconds === undefined ? text() : numberCell(String(seconds / 86_400), "time", false);
    }
    case "boolean":
      return text(attributes["office:boolean-value"]);
    case "string":
      return text(attributes["office:string-value"]);
    default:
      // LibreOffice gives no type to a formula whose result is an empty text, but does give it a paragraph.
      return shown === undefined ? withoutValue() : text();
  }

  function withoutValue(): SheetCell | undefined {
    return formula ? { kind: KIND.error, text: "a formula with no result" } : text();
  }
}

/** Gathers the paragraphs of a cell. */
export class CellText {
  private content = "";
  private paragraphs = 0;
  private isInParagraph = false;
  private attachedDepth = 0;

  constructor(private readonly maxBytes: number) {}

  open(tag: string, attributes: Attributes): void {
    if (ATTACHED.test(tag)) this.attachedDepth++;
    if (this.attachedDepth > 0) return;
    if (tag === "p") this.isInParagraph = true;
    if (tag === "line-break" || (tag === "p" && this.paragraphs++ > 0)) this.text("\n");
    else if (tag === "tab") this.text("\t");
    else if (tag === "s") this.text(" ".repeat(Math.min(Number(attributes["text:c"] ?? 1), this.maxBytes + 1)));
  }

  readonly text = (text: string): void => {
    if (this.isInParagraph) this.content += text;
    if (this.content.length > this.maxBytes) throw cellTooLong(this.maxBytes);
  };

  close(tag: string): void {
    if (ATTACHED.test(tag)) this.attachedDepth--;
    if (tag === "p") this.isInParagraph = false;
  }

  /** Undefined where the cell has no paragraph. */
  take(): string | undefined {
    const content = this.paragraphs > 0 ? this.content : undefined;
    [this.content, this.paragraphs] = ["", 0];
    return content;
  }
}
