import { Readable } from "node:stream";
import { promisify } from "node:util";
import { SaxesParser } from "saxes";
import yauzl from "yauzl";
import { messageOf, Refusal } from "#contract";
import type { Bytes } from "#storage";
import type { Reading } from "../../layout.ts";
import { FileFault } from "../unreadable.ts";

/** Names come without their namespace prefix, which differs from one writer to another. */
export interface XmlHandlers {
  open?(name: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(name: string): void;
}

const MAX_ENTRIES = 10_000;
const MAX_DEPTH = 100;

class RangeReader extends yauzl.RandomAccessReader {
  constructor(private readonly file: Bytes) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.file.stream({ start, end }), { objectMode: false });
  }
}

/** The XML files in a workbook, each unpacked as it is read. */
export class Archive {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly entries: Map<string, yauzl.Entry>,
    private readonly reading: Reading,
  ) {}

  /** Sizes are checked as declared, before anything is unpacked. An entry that outgrows its own is then an error. */
  static async open(file: Bytes, bytes: number, reading: Reading): Promise<Archive> {
    const entries = new Map<string, yauzl.Entry>();
    const zip = await new Promise<yauzl.ZipFile>((resolve, reject) => {
      yauzl.fromRandomAccessReader(new RangeReader(file), bytes, { autoClose: false }, (error, opened) => {
        if (error) return reject(error);
        if (opened.entryCount > MAX_ENTRIES) reject(new Error(`it has over ${MAX_ENTRIES} parts`));
        opened.on("entry", (entry: yauzl.Entry) => {
          if (entries.set(entry.fileName.toLowerCase(), entry).size > MAX_ENTRIES) opened.close();
        });
        opened.on("error", reject).on("end", () => resolve(opened));
      });
    }).catch(asDamage);

    const { workbookBytes } = reading.limits;
    if ([...entries.values()].reduce((total, entry) => total + entry.uncompressedSize, 0) > workbookBytes) {
      throw new FileFault(`it unpacks to over ${workbookBytes} bytes. Save it as CSV, or raise limits.workbookBytes.`);
    }
    return new Archive(zip, entries, reading);
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  async parse(path: string, handlers: XmlHandlers): Promise<void> {
    for await (const _pause of this.parseInSteps(path, handlers)) this.reading.signal.throwIfAborted();
  }

  /** Pauses after each piece, so that the caller can take what the handlers have gathered. */
  async *parseInSteps(path: string, { open, text, close }: XmlHandlers): AsyncGenerator<void> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) asDamage(new Error(`it lacks ${path}`));
    const { lineBytes } = this.reading.limits;
    const parser = new SaxesParser({ position: false, xmlns: false });
    let depth = 0;
    let sinceLastTag = 0;
    parser.on("opentag", ({ name, attributes }) => {
      if (++depth > MAX_DEPTH) throw new Error("its XML is nested too deeply");
      sinceLastTag = 0;
      open?.(withoutPrefix(name), attributes);
    });
    parser.on("closetag", ({ name }) => {
      depth--;
      close?.(withoutPrefix(name));
    });
    for (const event of ["text", "cdata"] as const) parser.on(event, (content) => text?.(content));

    try {
      const content = await promisify<yauzl.Entry, Readable>(this.zip.openReadStream.bind(this.zip))(entry);
      const decoder = new TextDecoder("utf-8", { fatal: true });
      for await (const chunk of content) {
        // The parser keeps a text whole until it ends.
        if (sinceLastTag > lineBytes) throw cellTooLong(lineBytes);
        sinceLastTag += chunk.length;
        parser.write(decoder.decode(chunk, { stream: true }));
        yield;
      }
      parser.close();
    } catch (error) {
      asDamage(error);
    }
  }
}

export function cellTooLong(maxBytes: number): FileFault {
  return new FileFault(`a row is longer than ${maxBytes} bytes. Mend it, or raise limits.lineBytes.`);
}

function withoutPrefix(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

function asDamage(error: unknown): never {
  if (error instanceof FileFault || error instanceof Refusal) throw error;
  throw new FileFault(`it is damaged or was cut short (${messageOf(error)}). Save or copy it again.`);
}
