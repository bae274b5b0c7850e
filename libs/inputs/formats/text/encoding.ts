// Any text becomes UTF-8 in Unicode NFC. Patterns here run on bytes, each taken as one Latin-1 character.
import { isAscii, isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { FileFault } from "../unreadable.ts";
import { countLineEnds, peek, wholeLines } from "./lines.ts";
import { visible } from "./visible.ts";

const UTF_8 = "utf-8";
/** It also reads Latin-1, which has only control codes where the two differ. */
const WINDOWS_1252 = "windows-1252";

const MARKS: [encoding: string, mark: string][] = [
  ["utf-32le", "\xff\xfe\0\0"],
  ["utf-32be", "\0\0\xfe\xff"],
  [UTF_8, "\xef\xbb\xbf"],
  ["utf-16le", "\xff\xfe"],
  ["utf-16be", "\xfe\xff"],
];
const UNMARKED: [encoding: string, start: RegExp][] = [
  ["utf-16le", /^([^\0]\0){2}/],
  ["utf-16be", /^(\0[^\0]){2}/],
];

/** UTF-8's Western accents and punctuation. As Windows-1252 they would spell such things as `Ã±`. */
const WESTERN_UTF_8 = /[\xc2\xc3][\xa0-\xbf]|\xc3[\x80-\x9f]|\xe2[\x80\x82][\x80-\xbf]/;
const NOT_WESTERN = new RegExp(
  [
    // A sign within a word, as DOS and Mac code pages give.
    /[a-z][\x82-\x84\x86-\x89\xa1-\xa8][a-z]|[A-Z][\xa2\xa4-\xa8][A-Za-z]|\xb5[A-Z]{3}/,
    // Runs of letters that no Western language has.
    /(?=[\xa1-\xff]{4})(?!(.)\1\1)[\xa1-\xff]{0,3}[¢-©¬-¯±-¹ÅÆÐ×ØÝÞåæð÷øýþÿ]/,
    /[ÀÂÃÄÇÈÊËÌÎÏÒÔÕÖÙÛ][à-ÿ]{3}/,
  ]
    .map(({ source }) => source)
    .join("|"),
);
/** Another code page shows in a file's first accents, so the rest are not searched. */
const BYTES_SEARCHED = 4 * 1024 * 1024;
const ONLY_IN_WINDOWS_1252 = /[\x80-\x9f]/;

export function isKnownEncoding(name: string): boolean {
  return iconv.encodingExists(name) && !/^(base64|hex|binary)$/i.test(name);
}

/** Decodes one file. Unless a byte-order mark or the user tells the encoding, the first accent does. */
export class Decoder {
  private settled?: string;
  private isDetected = false;
  private searched = 0;

  constructor(given?: string) {
    this.settled = given?.replace(/^utf-?8$/i, UTF_8).replace(/^(latin-?1|iso-8859-1|cp1252)$/i, WINDOWS_1252);
  }

  /** Final once the last block is read. */
  get encoding(): string {
    return this.settled ?? UTF_8;
  }

  /** Blocks of whole lines. */
  async *blocks(content: AsyncIterable<Buffer>, maxLineBytes: number): AsyncGenerator<Buffer> {
    const [head, , rest] = await peek(content, 4);
    const start = head.toString("latin1", 0, 4);
    const [marked, mark = ""] = MARKS.find(([, bytes]) => start.startsWith(bytes)) ?? [];
    this.settled = marked ?? this.settled ?? UNMARKED.find(([, pattern]) => pattern.test(start))?.[0];
    this.isDetected = this.settled === undefined;

    const isByLines = [UTF_8, WINDOWS_1252].includes(this.encoding);
    const decoder = isByLines ? undefined : iconv.getDecoder(this.encoding as iconv.Encoding);
    const recoded = (chunk: Buffer): Buffer => (decoder ? Buffer.from(decoder.write(chunk)) : chunk);
    async function* chunks(): AsyncGenerator<Buffer> {
      yield recoded(head.subarray(mark.length));
      for await (const chunk of rest) yield recoded(chunk);
      yield Buffer.from(decoder?.end() ?? "");
    }
    for await (const block of wholeLines(chunks(), maxLineBytes)) {
      if (isAscii(block)) yield block;
      else yield visible(decoder ? inNfc(this.whole(block)) : this.asUtf8(block));
    }
  }

  private asUtf8(block: Buffer): Buffer {
    const isValid = isUtf8(block);
    this.settled ??= isValid ? UTF_8 : WINDOWS_1252;
    if (this.settled !== UTF_8) return this.fromWindows1252(block);
    if (isValid) return inNfc(block);
    const text = block.toString();
    throw this.fault(text, text.indexOf("\ufffd"), this.isDetected ? MIXED : "is not UTF-8");
  }

  private fromWindows1252(block: Buffer): Buffer {
    const text = block.toString("latin1");
    if (this.isDetected) {
      const mixed = ["\xc2", "\xc3", "\xe2"].some((lead) => text.includes(lead)) ? text.search(WESTERN_UTF_8) : -1;
      if (mixed >= 0) throw this.fault(text, mixed, MIXED);
      const foreign = this.searched < BYTES_SEARCHED ? text.search(NOT_WESTERN) : -1;
      if (foreign >= 0) throw this.fault(text, foreign, "is neither UTF-8 nor Windows-1252");
      this.searched += block.length;
    }
    if (!ONLY_IN_WINDOWS_1252.test(text)) return Buffer.from(text);
    return this.whole(Buffer.from(iconv.decode(block, WINDOWS_1252)));
  }

  /** A decoder puts U+FFFD for what it cannot read. */
  private whole(decoded: Buffer): Buffer {
    if (!decoded.includes("\ufffd")) return decoded;
    const text = decoded.toString();
    throw this.fault(text, text.indexOf("\ufffd"), `is not ${this.isDetected ? "UTF-8 or " : ""}${this.encoding}`);
  }

  private fault(text: string, position: number, problem: string): FileFault {
    const remedy = 'Save it as "CSV UTF-8", or name its `encoding`, as in cp850, macintosh or gbk.';
    return new FileFault(`${problem}. ${remedy}`, countLineEnds(text.slice(0, position)));
  }
}

const MIXED = "shows that the file mixes UTF-8 with another encoding";

function inNfc(block: Buffer): Buffer {
  return mayPassU01FF(block) ? Buffer.from(block.toString().normalize("NFC")) : block;
}

/** Text with no byte from 0xC8 up is already in NFC. Testing four at a time is five times as quick as a pattern. */
function mayPassU01FF(block: Buffer): boolean {
  const words = new DataView(block.buffer, block.byteOffset, block.length);
  const end = block.length - (block.length % 4);
  let found = 0;
  for (let at = 0; at < end; at += 4) {
    const word = words.getInt32(at, true);
    found |= word & (word << 1) & ((word << 2) | (word << 3) | (word << 4));
  }
  return (found & 0x80808080) !== 0 || block.subarray(end).some((byte) => byte >= 0xc8);
}
