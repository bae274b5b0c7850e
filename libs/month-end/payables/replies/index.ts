// Reads what a bank sends back. It knows nothing of Cuadre's payments: matching them is the caller's.
import type { Config } from "#config";
import { messageOf, Refusal, refuse } from "#contract";
import { checkedContent, FileFault, isLitter, Zip } from "#inputs";
import { type Bytes, readRange } from "#storage";
import type { ReplyEntry } from "./entry.ts";
import { readMessages } from "./xml.ts";

export type { ReplyEntry };

export interface ReplyFile {
  name: string;
  bytes: number;
  content: Bytes;
}

type Limits = Pick<Config["limits"], "replyBytes">;

interface XmlFile {
  source: string;
  chunks(): AsyncIterable<Buffer>;
}

/** Yields entries in batches. It may refuse the file at its last byte, so act on none until it has ended. */
export async function* readReply(file: ReplyFile, limits: Limits): AsyncGenerator<ReplyEntry[]> {
  const xmlFiles = await xmlFilesIn(file, limits).catch((error) => refuseFile(file.name, error));
  for (const { source, chunks } of xmlFiles) {
    try {
      for await (const batch of readMessages(chunks())) yield batch.map((said) => ({ ...said, source }));
    } catch (error) {
      refuseFile(source, error);
    }
  }
}

async function xmlFilesIn({ name, bytes, content }: ReplyFile, { replyBytes }: Limits): Promise<XmlFile[]> {
  const requireWithinLimit = (size: number): void => {
    if (size > replyBytes)
      throw new Refusal("too_large", `${name} holds over ${replyBytes} bytes. Split it, or raise limits.replyBytes.`);
  };
  requireWithinLimit(bytes);
  if (bytes === 0) throw new FileFault("it is empty. Get it from the bank again.");
  const start = await readRange(content, { start: 0, end: Math.min(bytes, 2) });
  if (start.toString() !== "PK") return [{ source: name, chunks: () => content.stream() }];

  const zip = await Zip.open(content, bytes);
  requireWithinLimit(zip.unpackedBytes);
  // Banks put a copy to print beside the XML.
  const entries = zip.entries.filter((entry) => !/(\/|\.pdf)$/i.test(entry.name) && !isLitter(entry.name));
  if (entries.length === 0) throw new FileFault("it holds no XML file. Give the bank's replies.");
  return entries.map((entry) => ({ source: `${name}/${entry.name}`, chunks: () => checkedContent(entry) }));
}

function refuseFile(name: string, error: unknown): never {
  if (error instanceof Refusal) throw error;
  const why =
    error instanceof FileFault
      ? error.message
      : `it is damaged or was cut short (${messageOf(error)}). Get it from the bank again.`;
  refuse(`Cannot read ${name}: ${why}`);
}
