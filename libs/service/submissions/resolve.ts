import type { Config } from "#config";
import {
  findNamed,
  type InputSpec,
  type JobRequest,
  parseOrRefuse,
  Refusal,
  type ResolvedRequest,
  refuse,
  resolvePeriod,
  unknownName,
  urisIn,
  urisOf,
  withPeriod,
} from "#contract";
import { carries, type Input, type JobDefinition, tableNamesOf } from "#definition";
import type { FollowUpSettings } from "#follow-ups";
import { type InputRoots, inputsAt, isKnownEncoding, resolveUri, resultNames, type SourceAccess } from "#inputs";
import { CORRECTIONS, type Lake } from "#lake";
import { conflictWithClosing, Graph, noMllib, planUserCheck } from "#pipeline";

export interface Intake extends FollowUpSettings {
  definitions: readonly JobDefinition[];
  lake: Lake;
  books: Config["books"];
  rootsOf(book: string): InputRoots;
  connections: SourceAccess["connections"];
  /** The engine's name, where it is known to have no MLlib. */
  engineWithoutMllib?(): Promise<string | undefined>;
  timeZone: string;
  profile: string | null;
}

export function sourceAccessOf({ lake, connections, rootsOf }: Intake, book: string): SourceAccess {
  return { lake, book, connections, roots: rootsOf(book) };
}

export function findJobType<T extends { type: string }>(known: readonly T[], type: string): T {
  const names = known.map((candidate) => candidate.type);
  return known[names.indexOf(type)] ?? refuse(unknownName("job type", type, names));
}

/** Checks a request against its job type and the files, and fills in all that it leaves open. */
export async function resolveRequest(request: JobRequest, intake: Intake, now: Date): Promise<ResolvedRequest> {
  const definition = findJobType(intake.definitions, request.type);
  const unfit = definition.needsMllib && (await intake.engineWithoutMllib?.());
  if (unfit) refuse(noMllib(definition.type, unfit));
  const params = parseOrRefuse(definition.params, request.params, { at: ["params"] }) as Record<string, unknown>;
  const access = sourceAccessOf(intake, request.book);
  const period = resolvePeriod(request.period, now, intake.timeZone);
  const inputs = await resolveInputs(withPeriod(request.inputs, period), definition, access);
  for (const uri of urisIn(inputs)) requireKnownResult(uri, intake.definitions);
  if (request.opening === "book") requireBookToOpen(definition, Object.keys(inputs));
  const { tables } = new Graph(definition, params, Object.keys(inputs));
  for (const check of request.checks) planUserCheck(check, tables);
  const resolved = { ...request, period, inputs, params };
  const conflict = conflictWithClosing(
    resolved,
    definition,
    await intake.lake.publications(request.book, request.type).read(),
  );
  if (conflict) throw new Refusal("conflict", conflict.message);
  return resolved;
}

function requireBookToOpen(definition: JobDefinition, given: readonly string[]): void {
  const { type, inputs } = definition;
  const { name, otherwise } = inputs.find((input) => input.otherwise) ?? {};
  if (carries(definition) || (name && !given.includes(name))) return;
  const remedy = otherwise
    ? `Leave ${name} out, and it reads the rows that ${otherwise.type} has counted.`
    : "Leave `opening` out.";
  refuse(`${type} carries nothing from month to month, so it cannot open from the book. ${remedy}`);
}

async function resolveInputs(
  given: JobRequest["inputs"],
  definition: JobDefinition,
  access: SourceAccess,
): Promise<ResolvedRequest["inputs"]> {
  const known = definition.inputs.map((input) => ({ aliases: [], ...input }));
  const names = known.map(({ name }) => name);
  const byName = typeof given === "string" ? await inputsAt(given, known, access) : given;

  const specs: ResolvedRequest["inputs"] = {};
  for (const [name, spec] of Object.entries(byName)) {
    const input = findNamed(known, name) ?? refuse(unknownName("input", name, names));
    if (specs[input.name]) refuse(`The input ${input.name} is given twice.`);
    specs[input.name] = await resolveInput(spec, input, access);
  }
  const missing = known
    .filter(({ name, optional, otherwise }) => !optional && !otherwise && !specs[name])
    .map(({ name }) => name);
  if (missing.length > 0) {
    const remedy = `Give it as ${missing[0]}=PATH, or in a folder as ${missing[0]}.csv or ${missing[0]}/.`;
    refuse(`${definition.type} needs the input ${missing.join(", ")}. ${remedy}`);
  }
  return specs;
}

export async function resolveInput(given: InputSpec | string, input: Input, access: SourceAccess): Promise<InputSpec> {
  const spec = typeof given === "string" ? { uri: given } : given;
  const known = Object.entries(input.columns).map(([name, { aliases = [] }]) => ({ name, aliases }));
  const names = Object.keys(input.columns);
  const ownName = (name: string): string =>
    findNamed(known, name)?.name ?? refuse(unknownName(`column of ${input.name}`, name, names));
  const underOwnNames = <T>(byColumn?: Record<string, T>): Record<string, T> | undefined =>
    byColumn && Object.fromEntries(Object.entries(byColumn).map(([name, value]) => [ownName(name), value]));

  if (spec.encoding !== undefined && !isKnownEncoding(spec.encoding)) {
    refuse(`${input.name}: the encoding "${spec.encoding}" is unknown. Give one such as utf-8, windows-1252 or cp850.`);
  }
  const [columns, replace, negate] = [
    underOwnNames(spec.columns),
    underOwnNames(spec.replace),
    underOwnNames(spec.negate),
  ];
  requireKinds("replace", replace, input, ["text", "code", "boolean"]);
  requireKinds("negate", negate, input, ["money", "decimal", "integer"]);
  const uris = await Promise.all(urisOf(spec).map((uri) => resolveUri(uri, access)));
  return {
    ...spec,
    uri: typeof spec.uri === "string" ? String(uris[0]) : uris,
    columns,
    constants: underOwnNames(spec.constants),
    ...(replace && { replace }),
    ...(negate && { negate }),
  };
}

function requireKinds(option: string, byColumn: object | undefined, input: Input, kinds: readonly string[]): void {
  const fitting = Object.keys(input.columns).filter((name) => kinds.includes(String(input.columns[name]?.kind)));
  const other = Object.keys(byColumn ?? {}).find((name) => !fitting.includes(name));
  if (other)
    refuse(`${input.name}: \`${option}\` cannot change ${other}. It takes ${fitting.join(", ") || "no column here"}.`);
}

export function requireKnownResult(uri: string, definitions: readonly JobDefinition[]): void {
  if (!uri.startsWith("result:")) return;
  const { type, table } = resultNames(uri);
  const definition = findJobType(definitions, type);
  const names = [...tableNamesOf(definition), ...(definition.payees ? [CORRECTIONS.table] : [])];
  if (!names.includes(table)) refuse(unknownName(`table of ${type}`, table, names));
}
