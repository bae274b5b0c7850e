// An array is often one line of any length, so it is cut into its objects before it is decoded.
import iconv from "iconv-lite";
import type { Stage } from "../format.ts";
import { FileFault } from "../unreadable.ts";
import { Decoder } from "./encoding.ts";
import { type JsonRecord, type ParseObject, stageRecords } from "./json-lines.ts";
import { peek } from "./lines.ts";
import { gunzipped } from "./stage.ts";

const REMEDY = "Write one array of JSON objects, with nothing around it.";
const UTF_16 = /^(\xff\xfe|\xfe\xff|\0|.\0)/s;

export const stage: Stage = async (file, staging) => {
  const { spec, limits, signal } = staging;
  let encoding = "";
  async function* read(parseObject: ParseObject): AsyncGenerator<JsonRecord[]> {
    const [start, content] = await peek(file.gzipped ? gunzipped(file.stream(), staging) : file.stream(), 4);
    const isWide = UTF_16.test(start.toString("latin1", 0, 2));
    // In some encodings a character's second byte may be a brace or a backslash.
    const first = isWide ? "utf-16" : start[0] === 0xef ? "utf-8" : spec.encoding?.replace(/^utf-?8$/i, "utf-8");
    const recoded = first && first !== "utf-8" ? inUtf8(content, first) : content;
    const decoder = new Decoder(first && "utf-8");
    const splitter = new Splitter(limits.lineBytes);
    try {
      for await (const block of decoder.blocks(splitter.lines(recoded), 2 * limits.lineBytes)) {
        signal.throwIfAborted();
        const objects = block.toString().split("\n").slice(0, -1);
        const lines = splitter.starts.splice(0, objects.length);
        yield objects.map((text, index) => recordOf(text, lines[index] ?? 0, parseObject));
      }
    } catch (error) {
      if (!(error instanceof FileFault) || error.linesAhead === undefined) throw error;
      throw new FileFault(`line ${splitter.starts[error.linesAhead]} ${error.message}`);
    }
    encoding = first ?? decoder.encoding;
  }
  const staged = await stageRecords(read, "json", staging);
  return { staged: staged && { ...staged, detected: { ...staged.detected, encoding } } };
};

async function* inUtf8(content: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  for await (const chunk of content) {
    const text = decoder.write(chunk);
    if (text.includes("\ufffd")) throw new FileFault(`it is not ${encoding}. Save it as UTF-8.`);
    yield Buffer.from(text);
  }
  yield Buffer.from(decoder.end() ?? "");
}

function recordOf(text: string, line: number, parseObject: ParseObject): JsonRecord {
  try {
    return { line, values: parseObject(text) as JsonRecord["values"] };
  } catch {
    // The parser's own message quotes the object, which may be confidential.
    throw new FileFault(`the object at line ${line} is not valid JSON. ${REMEDY}`);
  }
}

/** Between objects: what may come next, and where it leads. A second array is read as more of the first. */
const GRAMMAR: Record<string, Record<string, string>> = {
  outside: { "[": "opened" },
  opened: { "{": "after object", "]": "outside" },
  "after object": { ",": "after comma", "]": "outside" },
  "after comma": { "{": "after object" },
};

/** Writes each object of an array on a line of its own. Each byte is taken as one Latin-1 character. */
class Splitter {
  /** The line in the file at which each object starts. Whoever reads the objects takes these out. */
  readonly starts: number[] = [];
  private state = "outside";
  private line = 1;
  private depth = 0;
  private isInText = false;
  private isEscaped = false;
  private unfinished = "";

  constructor(private readonly maxBytes: number) {}

  async *lines(content: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let isFirst = true;
    for await (const chunk of content) {
      const text = chunk.toString("latin1");
      yield Buffer.from(this.objectsIn(isFirst ? text.replace(/^\xef\xbb\xbf/, "") : text), "latin1");
      isFirst = false;
    }
    if (this.state !== "outside") throw new FileFault("it was cut short: its array has no end. Copy it again.");
  }

  private objectsIn(text: string): string {
    let objects = "";
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const sign = text[at] as string;
      if (sign === "\n") this.line++;
      if (this.depth === 0) {
        start = at;
        if (sign > " ") this.step(sign);
      } else if (this.isInText) {
        this.isInText = this.isEscaped || sign !== '"';
        this.isEscaped = !this.isEscaped && sign === "\\";
      } else if (sign === '"') this.isInText = true;
      else if (sign === "{") this.depth++;
      else if (sign === "}" && --this.depth === 0) {
        objects += `${this.bounded(text.slice(start, at + 1)).replace(/[\r\n]/g, "\t")}\n`;
        this.unfinished = "";
      }
    }
    if (this.depth > 0) this.unfinished = this.bounded(text.slice(start));
    return objects;
  }

  private step(sign: string): void {
    const next = GRAMMAR[this.state]?.[sign];
    if (!next) throw new FileFault(`line ${this.line} is not part of an array of objects. ${REMEDY}`);
    this.state = next;
    if (sign !== "{") return;
    this.depth = 1;
    this.starts.push(this.line);
  }

  private bounded(more: string): string {
    if (this.unfinished.length + more.length <= this.maxBytes) return this.unfinished + more;
    const problem = `the object at line ${this.starts.at(-1)} is longer than ${this.maxBytes} bytes`;
    throw new FileFault(`${problem}. Mend it, or raise limits.lineBytes.`);
  }
}
