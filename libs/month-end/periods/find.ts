import { type Caller, requireBook } from "#contract";
import type { JobDefinition } from "#definition";
import type { History, PublicationLog } from "#lake";
import { type PeriodName, requirePublished } from "#results";
import { findJobType } from "#submissions";
import type { Using } from "./services.ts";

export type TypeName = Pick<PeriodName, "book" | "type">;

export interface TypeInBook extends TypeName {
  definition: JobDefinition;
  log: PublicationLog;
  history: History;
}

export type PeriodInBook = TypeInBook & PeriodName;

export async function findType(
  { definitions, lake }: Using<"definitions" | "lake">,
  { book, type }: TypeName,
  caller: Caller,
): Promise<TypeInBook> {
  requireBook(caller, book);
  const definition = findJobType(definitions, type);
  const log = lake.publications(book, type);
  return { book, type, definition, log, history: await log.read() };
}

export function inPeriod(found: TypeInBook, period: string): PeriodInBook {
  requirePublished({ ...found, period }, found.history);
  return { ...found, period };
}

export async function findPeriod(
  services: Using<"definitions" | "lake">,
  name: PeriodName,
  caller: Caller,
): Promise<PeriodInBook> {
  return inPeriod(await findType(services, name, caller), name.period);
}
