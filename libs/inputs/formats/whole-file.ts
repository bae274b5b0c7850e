// For the formats that are held in memory.
import { Readable } from "node:stream";
import type { FileContent } from "./format.ts";
import type { Staging } from "./staging.ts";
import { Decoder, isKnownEncoding } from "./text/encoding.ts";
import { gunzipped } from "./text/stage.ts";
import { FileFault } from "./unreadable.ts";

const DECLARED_ENCODING = /<(?:meta[^>]+charset|\?xml[^>]+encoding)=["']?([\w-]+)/i;
/** Pages often declare one of these and are in another, so they are told apart by their bytes. */
const DETECTED_ENCODING = /^(utf|unicode|iso-8859-1$|latin1|windows-1252|us-ascii)/i;

export async function readWithinLimit(file: FileContent, staging: Staging): Promise<Buffer> {
  const { xlsBytes } = staging.limits;
  if (Math.max(file.bytes, file.zip?.unpackedBytes ?? 0) > xlsBytes) throw tooLarge(xlsBytes);
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of file.gzipped ? gunzipped(file.stream(), staging) : file.stream()) {
    bytes += chunk.length;
    if (bytes > xlsBytes) throw tooLarge(xlsBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function decodeMarkup(content: Buffer, { spec }: Staging): Promise<{ text: string; encoding: string }> {
  const [, declared = ""] = DECLARED_ENCODING.exec(content.toString("latin1", 0, 4096)) ?? [];
  const isTrusted = !DETECTED_ENCODING.test(declared) && isKnownEncoding(declared);
  const decoder = new Decoder(spec.encoding ?? (isTrusted ? declared : undefined));
  let text = "";
  try {
    for await (const block of decoder.blocks(Readable.from([content]), Number.POSITIVE_INFINITY)) text += block;
  } catch (error) {
    throw error instanceof FileFault ? error.at(text.split("\n").length) : error;
  }
  return { text, encoding: decoder.encoding };
}

export function tooLarge(maxBytes: number): FileFault {
  return new FileFault(
    `it holds over ${maxBytes} bytes, and its format is read in memory. Save it as xlsx or CSV, or raise limits.xlsBytes.`,
  );
}
