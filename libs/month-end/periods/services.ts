import { join } from "node:path";
import type { Config } from "#config";
import { type Caller, type InputSpec, JobFailure, periodOf, Refusal, requireBook } from "#contract";
import type { Input, JobDefinition } from "#definition";
import { type Engine, engineVersion } from "#engine";
import type { Reading } from "#inputs";
import { type History, layout, type PublicationLog } from "#lake";
import { type PeriodName, requirePublished } from "#results";
import type { SparkSession } from "#spark-connect";
import { findJobType, type Intake, resolveInput } from "#submissions";

/** What explaining, comparing, closing and paying work with. None of it goes through the queue. */
export interface Services extends Pick<Intake, "definitions" | "lake" | "rootsOf" | "connections" | "timeZone"> {
  engine(): Promise<Engine>;
  limits: Config["limits"];
  /** The workers' locks. */
  exclusively<T>(name: string, work: () => Promise<T>, signal: AbortSignal): Promise<T>;
}

/** An engine session, and a folder that goes with it. */
export interface EngineSession {
  spark: SparkSession;
  scratch: string;
}

export interface PeriodInBook extends PeriodName {
  definition: JobDefinition;
  log: PublicationLog;
  history: History;
}

export async function findPeriod(
  { definitions, lake }: Services,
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

/** What would fail a job, such as a file that does not read, here refuses the request. */
export async function withEngineSession<T>(
  services: Services,
  work: (session: EngineSession) => Promise<T>,
): Promise<T> {
  const engine = await services.engine();
  const signal = AbortSignal.timeout(services.limits.jobMinutes * 60_000);
  return services.lake
    .withScratch((scratch) => engine.withSession((spark) => work({ spark, scratch }), { signal }))
    .catch(refuseFailure);
}

/** The same for work whose result is streamed. It runs up to its first piece at once, so that it can still refuse. */
export async function streamFromEngine<T>(
  services: Services,
  work: (session: EngineSession) => AsyncIterable<T>,
): Promise<AsyncIterable<T>> {
  async function* pieces(): AsyncGenerator<T> {
    const [spark, scratch] = [await (await services.engine()).open(), layout.scratch()];
    try {
      yield* work({ spark, scratch });
    } finally {
      await spark.stop();
      await services.lake.files.at(scratch).remove();
    }
  }
  const rest = pieces();
  let first: Promise<IteratorResult<T>> | undefined = rest.next();
  await first.catch(refuseFailure);
  const next = (): Promise<IteratorResult<T>> => {
    const piece = first ?? rest.next();
    first = undefined;
    return piece;
  };
  return { [Symbol.asyncIterator]: () => ({ next, return: () => rest.return(undefined) }) };
}

function refuseFailure(error: unknown): never {
  throw error instanceof JobFailure ? new Refusal("invalid_request", error.message) : error;
}

/** How to read a source that a request names, within what the book may read. */
export async function readingOf(
  services: Services,
  { spark, scratch }: EngineSession,
  { book, period, params = {} }: { book: string; period: string; params?: unknown },
  input: Input,
  source: InputSpec | string,
): Promise<Reading> {
  const access = { ...services, book, roots: services.rootsOf(book) };
  return {
    ...access,
    input,
    spec: await resolveInput(source, input, access),
    spark,
    engineVersion: await engineVersion(spark),
    context: { period: periodOf(period), params, publishedPeriods: [] },
    scratch: join(scratch, "source"),
    signal: AbortSignal.timeout(services.limits.jobMinutes * 60_000),
  };
}

export function conflict(message: string): never {
  throw new Refusal("conflict", message);
}
