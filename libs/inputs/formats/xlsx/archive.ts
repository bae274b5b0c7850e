import { SaxesParser } from "saxes";
import type { Reading } from "../../layout.ts";
import { asDamage, FileFault } from "../unreadable.ts";
import type { Zip, ZipEntry } from "../zip/zip.ts";

/** Names come without their namespace prefix, which differs from one writer to another. */
export interface XmlHandlers {
  open?(name: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(name: string): void;
}

const MAX_DEPTH = 100;

/** The XML files in a workbook, each unpacked as it is read. */
export class Archive {
  private readonly entries: Map<string, ZipEntry>;

  /** Sizes are checked as declared, before anything is unpacked. An entry that outgrows its own is then an error. */
  constructor(
    zip: Zip,
    private readonly reading: Reading,
  ) {
    const { workbookBytes } = reading.limits;
    if (zip.unpackedBytes > workbookBytes) {
      throw new FileFault(`it unpacks to over ${workbookBytes} bytes. Save it as CSV, or raise limits.workbookBytes.`);
    }
    this.entries = new Map(zip.entries.map((entry) => [entry.name.toLowerCase(), entry]));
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
      const decoder = new TextDecoder("utf-8", { fatal: true });
      for await (const chunk of entry.content()) {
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
