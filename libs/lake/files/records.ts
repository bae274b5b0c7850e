import { z } from "zod";
import { LakeDamage, Refusal } from "#contract";
import type { Place } from "#storage";

/**
 * A record gets a later format only where an earlier release would misread it, and so must refuse it. 2 brought
 * closing steps, and 3 a book's log and audit entries with structured seals and hashes that ignore the order of keys.
 */
export const LATEST_FORMAT = 3;

export type Unchecked = Record<string, unknown>;

/** One kind of stored JSON. It is checked when it is written, and again whenever it is read. */
export class RecordType<Content extends object> {
  private constructor(
    private readonly schema: z.ZodType<Content>,
    private readonly head: { format: number; kind?: string },
    private readonly upgrade: (stored: Unchecked, format: number) => Unchecked,
  ) {}

  /** Its `kind` is only in the file. Records from before there were kinds have none. */
  static of<Content extends object>(kind: string, schema: z.ZodType<Content>): RecordType<Content> {
    return new RecordType(schema, { format: 1, kind }, ({ kind: stored = kind, ...content }) => {
      if (stored !== kind) throw new Error(`kind: ${JSON.stringify(stored)} is not ${JSON.stringify(kind)}`);
      return content;
    });
  }

  /** Its `kind` is a part of its content. `kindOf` tells that of a record of an earlier format, which has none. */
  static withKind<Content extends { kind: string }>(
    schema: z.ZodType<Content>,
    format: number,
    kindOf?: (stored: Unchecked) => Content["kind"] | undefined,
  ): RecordType<Content> {
    return new RecordType(schema, { format }, (stored, own) =>
      kindOf && own < format ? { kind: kindOf(stored), ...stored } : stored,
    );
  }

  async read(place: Place): Promise<Content | undefined> {
    const bytes = await place.read();
    if (bytes === undefined) return undefined;
    try {
      return this.decode(bytes, place);
    } catch (error) {
      throw error instanceof Refusal ? error : damaged(place, (error as Error).message);
    }
  }

  /** A reader sees the old record or the new one, never a part. */
  async write(place: Place, content: Content): Promise<void> {
    return place.write(this.encode(content, place));
  }

  /** Writes only if absent, and says whether it did. */
  async create(place: Place, content: Content): Promise<boolean> {
    return place.create(this.encode(content, place));
  }

  private encode(content: Content, place: Place): Buffer {
    const bytes = Buffer.from(`${JSON.stringify({ ...this.head, ...content }, null, 2)}\n`);
    // Many records are never replaced, so one that could not be read back would stop its book for good.
    this.decode(bytes, place);
    return bytes;
  }

  /** Gives what was stored, not the schema's copy of it: hashes cover every key, and older ones the keys' order too. */
  private decode(bytes: Buffer, { location }: Place): Content {
    const { format, ...stored } = checked<{ format: number }>(HEAD, parseJson(bytes));
    if (format > LATEST_FORMAT) {
      const message = `${location} has format ${format}, and this Cuadre reads up to ${LATEST_FORMAT}. Upgrade Cuadre.`;
      throw new Refusal("unavailable", message);
    }
    return checked(this.schema, this.upgrade(stored, format));
  }
}

const HEAD = z.object({ format: z.int().min(1) });

export function damaged({ location }: Place, fault: string): LakeDamage {
  return new LakeDamage(`${location} is damaged (${fault}). Restore it from a backup.`);
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch (cause) {
    throw new Error("it is not whole JSON", { cause });
  }
}

function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const [issue] = schema.safeParse(value).error?.issues ?? [];
  if (issue) throw new Error([issue.path.join("."), issue.message].filter(Boolean).join(": "));
  return value as T;
}

/** For a part that a user's request or job type shaped, under rules that may since have become stricter. */
export function anyObject<T>(): z.ZodType<T> {
  return z.looseObject({}) as z.ZodType<T>;
}
