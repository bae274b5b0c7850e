// What a record says of the Parquet that it points to.
import { z } from "zod";
import { opening } from "#contract";
import type { Field } from "#spark-connect";

const names = z.array(z.string());

/** Of a period that is published in parts: a column, and some of its values. */
export const parts = z.object({ column: z.string(), values: names });
export type Parts = z.output<typeof parts>;

const encryption = z.object({ keyId: z.string(), columns: names });
export type Encryption = z.output<typeof encryption>;

/** Of the rows of an input that a job counted. */
const counted = z.object({
  opening,
  /** By `file_number`. Files with one `id` have the same content. */
  files: z.array(z.object({ name: z.string(), id: z.string().nullable() })),
  /** No row is dated in any other. */
  months: names,
  /** The months for which these rows take the place of all that earlier jobs counted. */
  replaces: names,
  /** The months of the rows that it was given again. */
  skipped: names,
  /** How many are dated in the job's period, and how many came late. */
  inPeriod: z.int(),
  late: z.int(),
});
export type Counted = z.output<typeof counted>;

/** Of the state that a job carried forward. */
const carried = z.object({
  opening,
  /** Those that it was worked out with. */
  params: z.record(z.string(), z.unknown()),
  /** Whether the job may hold an identifier that reading would spell otherwise, such as 5071.0. */
  hasOldSpellings: z.boolean(),
});

/** Rows that a job wrote, as Parquet that never changes. */
export const storedRows = z.object({
  /** Relative to the lake, so that a lake can be moved. */
  folder: z.string().min(1),
  rows: z.int().min(0),
  fields: z.array(z.object({ name: z.string(), type: z.string() })),
  /** Of its files' sizes and ends, which is quick to work out at any size. The first release stored none. */
  fingerprint: z.string().optional(),
  encryption: encryption.optional(),
  counted: counted.optional(),
  carried: carried.optional(),
});
export type StoredRows = z.output<typeof storedRows>;

export const storedTable = storedRows.extend({
  /** The published columns among `fields`, in order. */
  columns: names,
  orderBy: names,
  partitionBy: names,
  /** Its files also have the column `job_id`, so that Delta can take them as they are. */
  hasJobId: z.boolean().optional(),
});
export type StoredTable = z.output<typeof storedTable>;

export function publishedFields({ columns, fields }: StoredTable): Field[] {
  return columns.flatMap((column) => fields.filter(({ name }) => name === column));
}
