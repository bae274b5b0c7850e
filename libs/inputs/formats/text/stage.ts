import { createHash } from "node:crypto";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { messageOf } from "#contract";
import { type Bytes, CHUNK_BYTES } from "#storage";
import type { Staged, Staging } from "../staging.ts";
import { FileFault } from "../unreadable.ts";
import { stageDelimited } from "./delimited.ts";
import { Decoder } from "./encoding.ts";
import { stageJsonLines } from "./json-lines.ts";
import { peek } from "./lines.ts";

const JSON_START = /^\s*(\{\s*(["}]|$)|\[\s*(\{|$))/;
/** In hexadecimal: zip, Parquet, gzip again, and tar. */
const ARCHIVE_START = /^(504b0304|50415231|1f8b|.{514}7573746172)/;
const SIGNATURE_BYTES = 512;

/** Stages delimited text or JSON Lines, and gives the hash of the file's own bytes. */
export async function stageText(
  file: Bytes,
  gzipped: boolean,
  staging: Staging,
): Promise<{ staged?: Staged; sha256: string }> {
  const { spec, limits, signal } = staging;
  const decoder = new Decoder(spec.encoding);
  const opened: AsyncGenerator<Buffer>[] = [];
  let sha256 = "";
  async function* hashed(): AsyncGenerator<Buffer> {
    const hash = createHash("sha256");
    for await (const chunk of file.stream()) {
      hash.update(chunk);
      yield chunk;
    }
    sha256 = hash.digest("hex");
  }
  async function* open(): AsyncGenerator<Buffer> {
    const content = hashed();
    opened.push(content);
    for await (const block of decoder.blocks(gzipped ? gunzipped(content, staging) : content, limits.lineBytes)) {
      signal.throwIfAborted();
      yield block;
    }
  }

  try {
    const [first, blocks] = await peek(open(), 1).catch((error: unknown) => {
      throw error instanceof FileFault ? error.at(1) : error;
    });
    const isJson = (spec.format ?? (JSON_START.test(first.toString()) ? "jsonl" : "csv")) === "jsonl";
    const staged = isJson ? await stageJsonLines(open, staging) : await stageDelimited(blocks, staging);
    if (staged) Object.assign(staged.detected, { encoding: decoder.encoding }, gzipped && { gzipped });
    return { staged, sha256 };
  } finally {
    for (const content of opened) await content.return(undefined);
  }
}

export async function* gunzipped(content: AsyncIterable<Buffer>, { limits }: Staging): AsyncGenerator<Buffer> {
  // The pipeline hands any error to its last stream, where the loop below meets it.
  const unpacked = pipeline(Readable.from(content), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  let bytes = 0;
  try {
    for await (const chunk of unpacked as AsyncIterable<Buffer>) {
      if (bytes === 0 && ARCHIVE_START.test(chunk.toString("hex", 0, SIGNATURE_BYTES))) {
        throw new FileFault("it is gzipped, but what it holds is not text. Unpack it.");
      }
      bytes += chunk.length;
      if (bytes > limits.gunzippedBytes) {
        throw new FileFault(
          `it unpacks to over ${limits.gunzippedBytes} bytes. Split it, or raise limits.gunzippedBytes.`,
        );
      }
      yield chunk;
    }
  } catch (error) {
    if (!String((error as NodeJS.ErrnoException).code).startsWith("Z_")) throw error;
    throw new FileFault(`it is damaged or was cut short (${messageOf(error)}). Copy it again.`);
  }
}
