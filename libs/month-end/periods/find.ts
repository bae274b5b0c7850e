import { type Caller, requireBook } from "#contract";
import type { JobDefinition } from "#definition";
import type { History, PublicationLog } from "#lake";
import { type PeriodName, requirePublished } from "#results";
import { findJobType } from "#submissions";
import type { Using } from "./services.ts";

export interface PeriodInBook extends PeriodName {
  definition: JobDefinition;
  log: PublicationLog;
  history: History;
}

export async function findPeriod(
  { definitions, lake }: Using<"definitions" | "lake">,
  name: PeriodName,
  caller: Caller,
): Promise<PeriodInBook> {
  requireBook(caller, name.book);
  const definition = findJobType(definitions, name.type);
  const log = lake.publications(name.book, name.type);
  const history = await log.read();
  requirePublished(name, history);
  return { book: name.book, type: name.type, period: name.period, definition, log, history };
}
