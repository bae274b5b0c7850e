import { isAscii, isUtf8 } from "node:buffer";
import type { Hash } from "node:crypto";
import { createReadStream } from "node:fs";
import { unreadable } from "../locate.ts";

export interface TextFile {
  path: string;
  name: string;
  maxLineBytes: number;
  signal: AbortSignal;
}

export const LF = 0x0a;
export const CR = 0x0d;
const BLOCK_BYTES = 256 * 1024;
const BYTE_ORDER_MARK = Buffer.from("\ufeff");

/** The file as blocks of whole lines: checked to be UTF-8, in Unicode NFC, and with no byte-order mark. */
export async function* textBlocks(file: TextFile, hash?: Hash): AsyncGenerator<Buffer> {
  // No read is longer than a line may be, so only a line that spans reads can be too long.
  const highWaterMark = Math.min(BLOCK_BYTES, file.maxLineBytes);
  let rest: Buffer | undefined;
  for await (const chunk of createReadStream(file.path, { highWaterMark, signal: file.signal })) {
    hash?.update(chunk);
    const bytes: Buffer = rest ? Buffer.concat([rest, chunk]) : withoutMark(chunk);
    if (firstLineLength(bytes) > file.maxLineBytes) {
      throw unreadable(
        file.name,
        `a line is longer than ${file.maxLineBytes} bytes. Mend it, or raise limits.lineBytes.`,
      );
    }
    const end = bytes.lastIndexOf(LF) + 1 || bytes.lastIndexOf(CR) + 1;
    rest = bytes.subarray(end);
    if (end > 0) yield checked(bytes.subarray(0, end), file);
  }
  if (rest?.length) yield checked(Buffer.concat([rest, Buffer.of(LF)]), file);
}

function withoutMark(bytes: Buffer): Buffer {
  return bytes.subarray(0, BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK) ? bytes.subarray(3) : bytes;
}

function firstLineLength(bytes: Buffer): number {
  return Math.min(bytes.length, ...[bytes.indexOf(LF), bytes.indexOf(CR)].filter((position) => position >= 0));
}

function checked(block: Buffer, { name }: TextFile): Buffer {
  if (block.includes(0) || !isUtf8(block)) throw unreadable(name, 'it is not UTF-8 text. Save it as "CSV UTF-8".');
  return isAscii(block) ? block : Buffer.from(block.toString().normalize("NFC"));
}
