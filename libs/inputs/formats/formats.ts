// Tells a file's format by its content, never by its name.
import type { InputSpec } from "#contract";
import type { FileStart, Format, Stage } from "./format.ts";
import { stageText } from "./text/stage.ts";
import { FileFault, NOT_A_WORKBOOK } from "./unreadable.ts";

type Test = Format["takes"];

const startsWith =
  (signature: RegExp): Test =>
  ({ hex }) =>
    signature.test(hex);
const reads =
  (pattern: RegExp): Test =>
  ({ text }) =>
    pattern.test(text);
const holds =
  (...names: string[]): Test =>
  ({ zip }) =>
    names.every((name) => zip?.has(name));

const HTML =
  /^\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|meta|style)[\s>]|^\s*<(?!\?xml)[\s\S]*?(?<=<)table[\s>]/i;
const EXCEL_XML = /^\s*<[\s\S]*?(?<=[<:])Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet/;

/** The first that takes a file reads it. A zip that none takes is a folder, and any other file is text. */
const FORMATS: Format[] = [
  { name: "parquet", takes: startsWith(/^50415231/), mayBeText: true },
  { name: "xls", takes: holds("xl/workbook.bin"), load: () => import("./xls/stage.ts") },
  { name: "xlsx", takes: holds("_rels/.rels"), alias: ["xls"], load: () => import("./xlsx/stage.ts") },
  { name: "ods", takes: holds("content.xml", "META-INF/manifest.xml"), load: () => import("./ods/stage.ts") },
  { name: "xls", takes: startsWith(/^(d0cf11e0|090[0248]..00)/), load: () => import("./xls/stage.ts") },
  { name: "xls", takes: reads(EXCEL_XML), load: () => import("./xls/stage.ts") },
  { name: "html", takes: reads(HTML), alias: ["xls"], mayBeText: true, load: () => import("./html.ts") },
  {
    name: "json",
    takes: reads(/^\s*\[\s*(\{|\]\s*$)/),
    alias: ["jsonl"],
    mayBeText: true,
    load: () => import("./text/json-array.ts"),
  },
];

const stage: Stage = (file, staging) => {
  const { spec } = staging;
  return stageText(
    file,
    file.gzipped,
    spec.format === "json" ? { ...staging, spec: { ...spec, format: "jsonl" } } : staging,
  );
};
const TEXT: Format = {
  name: "text",
  alias: ["csv", "jsonl", "json"],
  takes: () => true,
  load: async () => ({ stage }),
};

const UNSUPPORTED: [fault: FileFault, takes: Test][] = [
  [new FileFault("it is a PDF document. Move it out, or export its data as CSV."), startsWith(/^25504446/)],
  [
    new FileFault("it is compressed, but not with gzip or zip. Unpack it."),
    startsWith(/^(28b52ffd|fd377a58|377abcaf|425a683[1-9]31|52617221)/),
  ],
  [
    new FileFault("it is a web archive (MHTML). Save it as xlsx or CSV."),
    reads(/^MIME-Version:[\s\S]*multipart\/related/i),
  ],
  [NOT_A_WORKBOOK, holds("Index/Document.iwa")],
];

export function formatOf(start: FileStart, { format: given }: InputSpec): Format | "folder" {
  const [fault] = UNSUPPORTED.find(([, takes]) => takes(start)) ?? [];
  if (fault) throw fault;
  const found = FORMATS.find(({ takes }) => takes(start)) ?? (start.zip ? "folder" : TEXT);
  if (found === "folder" || given === undefined || start.hex === "") return found;
  if (given === found.name || found.alias?.includes(given)) return found;
  if (given === "csv" && found.mayBeText) return TEXT;
  throw new FileFault(`it is ${found.name}, not ${given}. Leave \`format\` out, and it is detected.`);
}
