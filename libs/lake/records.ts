import { Refusal } from "#contract";
import type { Place } from "#storage";

const FORMAT = 1;

export async function readRecord<T>(place: Place): Promise<T | undefined> {
  const content = await place.read();
  if (content === undefined) return undefined;
  const { format, ...record } = JSON.parse(content.toString());
  if (format !== FORMAT) {
    const message = `${place.location} has format ${format}, and this Cuadre reads ${FORMAT}. Upgrade Cuadre.`;
    throw new Refusal("unavailable", message);
  }
  return record;
}

/** A reader sees the old record or the new one, never a part. */
export function writeRecord(place: Place, record: object): Promise<void> {
  return place.write(encode(record));
}

/** Writes only if absent, and says whether it did. */
export function createRecord(place: Place, record: object): Promise<boolean> {
  return place.create(encode(record));
}

function encode(record: object): Buffer {
  return Buffer.from(`${JSON.stringify({ format: FORMAT, ...record }, null, 2)}\n`);
}
