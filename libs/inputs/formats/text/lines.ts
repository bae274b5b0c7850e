import { lineTooLong } from "../unreadable.ts";

export const LF = 0x0a;
export const CR = 0x0d;
export const LINE_END = /\r\n|\n|\r/g;

export function countLineEnds(text: string): number {
  return text.match(LINE_END)?.length ?? 0;
}

/** The same bytes, cut so that each block ends with a line end. */
export async function* wholeLines(chunks: AsyncIterable<Buffer>, maxLineBytes: number): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    // A carriage return at the very end may be the first half of a line end.
    const end = chunk.lastIndexOf(LF) + 1 || chunk.subarray(0, -1).lastIndexOf(CR) + 1;
    if (end > 0) yield Buffer.concat([rest, chunk.subarray(0, end)]);
    rest = end > 0 ? chunk.subarray(end) : Buffer.concat([rest, chunk]);
    if (rest.length > maxLineBytes + 1) throw lineTooLong(maxLineBytes);
  }
  if (rest.length > 0) yield Buffer.concat([rest, Buffer.of(LF)]);
}

/** The stream's first `bytes` or more, and then the whole stream. */
export async function peek(
  chunks: AsyncIterable<Buffer>,
  bytes: number,
): Promise<[head: Buffer, whole: AsyncIterable<Buffer>, rest: AsyncIterable<Buffer>]> {
  const iterator = chunks[Symbol.asyncIterator]();
  const taken: Buffer[] = [];
  for (let length = 0; length < bytes; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    taken.push(value);
    length += value.length;
  }
  const head = Buffer.concat(taken);
  const rest = { [Symbol.asyncIterator]: () => iterator };
  async function* whole(): AsyncGenerator<Buffer> {
    if (head.length > 0) yield head;
    yield* rest;
  }
  return [head, whole(), rest];
}
