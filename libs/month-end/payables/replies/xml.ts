// Finds the bank's messages in a stream of XML, in whatever envelope, and keeps no more of it than one element.
import { SaxesParser } from "saxes";
import { FileFault } from "#inputs";
import type { MessageReader, Said } from "./entry.ts";
import { statementReader } from "./statement.ts";
import { statusReportReader } from "./status-report.ts";

/** By the message's own element, since banks leave the namespace out or misspell it. */
const READERS = new Map([
  ["CstmrPmtStsRpt", statusReportReader],
  ["BkToCstmrStmt", statementReader],
  ["BkToCstmrDbtCdtNtfctn", statementReader],
]);

const MAX_DEPTH = 40;
const MAX_ELEMENT_BYTES = 1024 * 1024;
const MAX_TEXT_LENGTH = 500;
const NOT_A_REPLY = "Give a status report (pain.002), a statement (camt.053) or a notification (camt.054).";

interface Element {
  /** Empty for the message's own element, and undefined outside a message. */
  path?: string;
  currency?: string;
  hasChildren: boolean;
}

/** Yields what each chunk said. */
export async function* readMessages(chunks: AsyncIterable<Buffer>): AsyncGenerator<Said[]> {
  const said: Said[] = [];
  const open: Element[] = [];
  let reader: MessageReader | undefined;
  let [text, bytesSinceTag] = ["", 0];

  const parser = new SaxesParser({ xmlns: false });
  parser.on("doctype", () => {
    throw new FileFault("it declares a DOCTYPE or entities, which no bank's reply does. Get it from the bank again.");
  });
  parser.on("opentag", ({ name: prefixed, attributes }) => {
    const name = prefixed.slice(prefixed.indexOf(":") + 1);
    const parent = open.at(-1);
    if (parent) parent.hasChildren = true;
    let path = parent?.path === undefined ? undefined : parent.path ? `${parent.path}/${name}` : name;
    if (path === undefined && READERS.has(name)) {
      reader = READERS.get(name)?.((one) => said.push(one));
      path = "";
    }
    if (name === "CstmrCdtTrfInitn") throw new FileFault(`it is a payment file. ${NOT_A_REPLY}`);
    if (open.push({ path, currency: attributes.Ccy, hasChildren: false }) > MAX_DEPTH)
      throw new Error("its XML is nested too deeply");
    [text, bytesSinceTag] = ["", 0];
  });
  for (const event of ["text", "cdata"] as const) parser.on(event, (more) => (text += more));
  parser.on("closetag", () => {
    const { path, currency, hasChildren } = open.pop() as Element;
    if (path === undefined) return;
    if (hasChildren) reader?.close(path);
    else reader?.value(path, text.trim().slice(0, MAX_TEXT_LENGTH), currency);
  });

  let decoder: TextDecoder | undefined;
  for await (const chunk of chunks) {
    // The parser keeps a text, a comment or a declaration whole until it ends.
    if (bytesSinceTag > MAX_ELEMENT_BYTES) throw new Error("one of its elements is over a megabyte long");
    bytesSinceTag += chunk.length;
    const isFirst = decoder === undefined;
    decoder ??= new TextDecoder(encodingOf(chunk));
    const xml = decoder.decode(chunk, { stream: true });
    if (isFirst && !/^\s*</.test(xml)) throw new FileFault(`it is not XML. ${NOT_A_REPLY}`);
    parser.write(isFirst ? xml.trimStart() : xml);
    if (said.length > 0) yield said.splice(0);
  }
  parser.close();
  if (!reader) throw new FileFault(`it is not a bank's reply. ${NOT_A_REPLY}`);
}

/** Only remarks and names can be other than ASCII, so the declaration need not be right. */
function encodingOf(start: Buffer): string {
  if (start[0] === 0xff && start[1] === 0xfe) return "utf-16le";
  if (start[0] === 0xfe && start[1] === 0xff) return "utf-16be";
  return /^<\?xml[^>]*encoding=.(iso-8859|windows-125)/i.test(start.toString("latin1", 0, 100)) ? "latin1" : "utf-8";
}
