import {
  type Caller,
  findNamed,
  type Inspection,
  type InspectionRequest,
  Refusal,
  refuse,
  requireBook,
  resolvePeriod,
  unknownName,
  urisIn,
  withPeriod,
} from "#contract";
import { inspectSource } from "#inputs";
import { UPLOAD_SCHEME } from "#lake";
import type { Using } from "#periods";
import { findJobType } from "#submissions";

/** How a source would be read as one of a job type's inputs. */
export async function inspect(
  services: Using<"definitions" | "lake" | "timeZone" | "withEngineSession" | "readingOf">,
  { type, input: name, source, book, period = "previous", rows }: InspectionRequest,
  caller: Caller,
): Promise<Inspection> {
  requireBook(caller, book);
  const definition = findJobType(services.definitions, type);
  const inputs = definition.inputs.map((input) => ({ aliases: [], ...input }));
  const names = inputs.map((input) => input.name);
  const input = findNamed(inputs, name) ?? refuse(unknownName("input", name, names));
  // A source may hold in the clear what its job would encrypt.
  if (
    definition.encrypts &&
    services.lake.keys.currentId &&
    !caller.decrypt &&
    !urisIn({ source }).every((uri) => uri.startsWith(UPLOAD_SCHEME))
  ) {
    throw new Refusal(
      "forbidden",
      `${type} encrypts some columns, so looking into its sources needs a key that may decrypt.`,
    );
  }
  const month = resolvePeriod(period, new Date(), services.timeZone);
  return services.withEngineSession(async (session) =>
    inspectSource(
      await services.readingOf(session, { book, period: month }, input, withPeriod({ source }, month).source),
      rows,
    ),
  );
}
