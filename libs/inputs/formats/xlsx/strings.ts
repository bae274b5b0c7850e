import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { cellTooLong, type XmlHandlers } from "./archive.ts";

const BYTES_IN_MEMORY = 16 * 1024 * 1024;
const BYTES_OF_AN_ENTRY = 32;
const TEXTS_PER_PAGE = 16;

/** Gathers the text of a cell or of a shared string, which may come in several runs. */
export class RichText implements XmlHandlers {
  private content = "";
  private isInText = false;
  private isInReading = false;

  constructor(private readonly maxBytes: number) {}

  readonly open = (name: string): void => {
    // Japanese workbooks keep how a text is pronounced beside it.
    if (name === "rPh") this.isInReading = true;
    this.isInText = (name === "t" || name === "v") && !this.isInReading;
  };

  readonly text = (text: string): void => {
    if (this.isInText) this.content += text;
    if (this.content.length > this.maxBytes) throw cellTooLong(this.maxBytes);
  };

  readonly close = (name: string): void => {
    if (name === "rPh") this.isInReading = false;
    this.isInText = false;
  };

  take(): string {
    const { content } = this;
    this.content = "";
    return content.replace(/_x([\dA-F]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  }
}

/** The texts that cells refer to by number. The first are kept in memory, and the rest in a file with no name. */
export class SharedStrings {
  private readonly first: string[] = [];
  private bytesInMemory = 0;
  private file?: number;
  private readonly pageStarts = [0];
  private filling: string[] = [];
  private cached?: { page: number; texts: string[] };

  add(text: string): void {
    if (this.bytesInMemory < BYTES_IN_MEMORY) {
      // Copied, since a part of a string keeps the whole of it alive.
      this.first.push(Buffer.from(text).toString());
      this.bytesInMemory += text.length + BYTES_OF_AN_ENTRY;
    } else if (this.filling.push(text) === TEXTS_PER_PAGE) {
      this.file ??= openNameless();
      this.pageStarts.push((this.pageStarts.at(-1) ?? 0) + writeSync(this.file, JSON.stringify(this.filling)));
      this.filling = [];
    }
  }

  at(number: number): string | undefined {
    const later = number - this.first.length;
    return later < 0 ? this.first[number] : this.page(Math.floor(later / TEXTS_PER_PAGE))[later % TEXTS_PER_PAGE];
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
  }

  private page(page: number): string[] {
    const [start, end] = [this.pageStarts[page], this.pageStarts[page + 1]];
    if (start === undefined) return [];
    if (end === undefined || this.file === undefined) return this.filling;
    if (this.cached?.page !== page) {
      const bytes = Buffer.allocUnsafe(end - start);
      readSync(this.file, bytes, 0, bytes.length, start);
      this.cached = { page, texts: JSON.parse(bytes.toString()) };
    }
    return this.cached.texts;
  }
}

function openNameless(): number {
  const path = join(tmpdir(), `cuadre-${randomUUID()}`);
  const file = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return file;
}
