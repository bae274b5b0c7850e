import { Refusal } from "#contract";
import type { Place } from "#storage";

/** 2 is for closing steps alone, so that a release that knows none refuses their log instead of publishing over them. */
export type Format = 1 | 2;
const FORMATS = [1, 2];

export async function readRecord<T>(place: Place): Promise<T | undefined> {
  const content = await place.read();
  if (content === undefined) return undefined;
  const { format, ...record } = parse(content, place);
  if (!FORMATS.includes(format)) {
    const message = `${place.location} has format ${format}, and this Cuadre reads up to ${FORMATS.at(-1)}. Upgrade Cuadre.`;
    throw new Refusal("unavailable", message);
  }
  return record;
}

/** A reader sees the old record or the new one, never a part. */
export function writeRecord(place: Place, record: object): Promise<void> {
  return place.write(encode(record));
}

/** Writes only if absent, and says whether it did. */
export function createRecord(place: Place, record: object, format?: Format): Promise<boolean> {
  return place.create(encode(record, format));
}

function parse(content: Buffer, { location }: Place) {
  try {
    return JSON.parse(content.toString());
  } catch (cause) {
    throw new Refusal("unavailable", `${location} is damaged. Restore it from a backup.`, { cause });
  }
}

function encode(record: object, format: Format = 1): Buffer {
  return Buffer.from(`${JSON.stringify({ format, ...record }, null, 2)}\n`);
}
