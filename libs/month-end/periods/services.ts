import { join } from "node:path";
import type { Config } from "#config";
import { type InputSpec, periodOf } from "#contract";
import type { Input, JobDefinition } from "#definition";
import { type Engine, engineVersion } from "#engine";
import type { Reading } from "#inputs";
import type { Lake, PublicationLog } from "#lake";
import { type Exclusively, publishingLock } from "#pipeline";
import { type Intake, resolveInput, sourceAccessOf } from "#submissions";
import { filesAt, type NamedFile } from "./named-files.ts";
import { type EngineSession, type Sessions, sessionsOn } from "./sessions.ts";

/** What the month's end can call on. Each function names the part that it takes, with `Using`. */
export interface Services extends Sessions {
  definitions: readonly JobDefinition[];
  lake: Lake;
  books: Config["books"];
  timeZone: string;
  limits: Config["limits"];
  /** How to read a source that a request names, within what its book may read. */
  readingOf(
    session: EngineSession,
    about: { book: string; period: string },
    input: Input,
    source: InputSpec | string,
  ): Promise<Reading>;
  /** The files that uploads' URIs or paths name, within what the book may read. */
  filesAt(book: string, uris: readonly string[]): Promise<NamedFile[]>;
  /** Never fails: the next publication, or any worker, finishes a copy that was cut short. */
  copyToDelta(log: PublicationLog): Promise<void>;
}

export type Using<Name extends keyof Services> = Pick<Services, Name>;

const LOCK_WAIT_MS = 10_000;

/** `engine` is called only by work that needs one, and `exclusively` takes the workers' locks. */
export function monthEndServices(
  intake: Intake,
  limits: Config["limits"],
  engine: () => Promise<Engine>,
  exclusively: Exclusively,
): Services {
  const { definitions, lake, books, timeZone } = intake;
  const timeLimitMs = limits.jobMinutes * 60_000;
  return {
    definitions,
    lake,
    books,
    timeZone,
    limits,
    ...sessionsOn(engine, lake, timeLimitMs),
    async readingOf({ spark, scratch }, { book, period }, input, source) {
      const access = sourceAccessOf(intake, book);
      return {
        ...access,
        input,
        spec: await resolveInput(source, input, access),
        spark,
        engineVersion: await engineVersion(spark),
        context: { period: periodOf(period), params: {}, publishedPeriods: [] },
        scratch: join(scratch, "source"),
        timeZone,
        limits,
        signal: AbortSignal.timeout(timeLimitMs),
      };
    },
    async filesAt(book, uris) {
      const access = sourceAccessOf(intake, book);
      return (await Promise.all(uris.map((uri) => filesAt(uri, access)))).flat();
    },
    async copyToDelta(log) {
      const copy = async (): Promise<unknown> =>
        (await engine()).withSession((spark) => lake.deltaCopy(log).catchUp(spark));
      await exclusively(publishingLock(log), copy, AbortSignal.timeout(LOCK_WAIT_MS)).catch(() => {});
    },
  };
}
