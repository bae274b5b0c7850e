// Builds a job's request from a request file and flags. Flags win.
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Document, isDocument, readDocument } from "#config";
import {
  findNamed,
  isLocalPath,
  type JobRequest,
  type JobTypeDescription,
  jobRequest,
  PERIOD_MARK,
  parseOrRefuse,
  periodsIn,
  refuse,
  resolvePeriod,
  withPeriod,
} from "#contract";
import { inputsIn } from "#inputs";
import { findJobType } from "#submissions";
import { withReadOptions } from "./read-options.ts";

export interface RequestFlags {
  request?: string;
  period?: string;
  book?: string;
  input?: string[];
  read?: string[];
  param?: string[];
  opening?: string;
  onBadRows?: string;
  dryRun?: boolean;
  correction?: boolean;
  allowRemoved?: boolean;
}

const NO_PERIOD = "Give the month with --period, as in 2026-03 or previous.";

export interface Requests {
  requests: JobRequest[];
  jobType: JobTypeDescription;
  /** The period was given as a range. */
  isBackfill: boolean;
}

/** One request for each month. */
export async function buildRequests(
  type: string | undefined,
  flags: RequestFlags,
  jobTypes: readonly JobTypeDescription[],
  timeZone = "UTC",
): Promise<Requests> {
  const file = await requestFile(flags);
  const given = flags.period ?? file.period;
  const periods = typeof given === "string" ? periodsIn(given) : [undefined];
  const built = [];
  for (const period of periods) built.push(await requestFrom(file, type, { ...flags, period }, jobTypes, timeZone));
  const { jobType } = built[0] as (typeof built)[number];
  return { requests: built.map(({ request }) => request), jobType, isBackfill: periods[0] !== given };
}

export async function buildRequest(
  type: string | undefined,
  flags: RequestFlags,
  jobTypes: readonly JobTypeDescription[],
  defaults: Document = {},
): Promise<{ request: JobRequest; jobType: JobTypeDescription }> {
  return requestFrom({ ...defaults, ...(await requestFile(flags)) }, type, flags, jobTypes, "UTC");
}

async function requestFile({ request }: RequestFlags): Promise<Document> {
  return request ? readDocument(request, "invalid_request") : {};
}

async function requestFrom(
  file: Document,
  type: string | undefined,
  flags: RequestFlags,
  jobTypes: readonly JobTypeDescription[],
  timeZone: string,
): Promise<{ request: JobRequest; jobType: JobTypeDescription }> {
  const typeName = type ?? file.type;
  if (typeName === undefined)
    refuse(`Name a job type (${jobTypes.map((known) => known.type).join(", ")}), or give --request.`);
  const jobType = findJobType(jobTypes, String(typeName));

  const { book, opening, onBadRows, dryRun, correction, allowRemoved } = flags;
  let { period, input } = flags;
  let { inputs } = file;
  if ([input, inputs].some(hasLocalPeriodMark)) {
    // Local files are chosen here, so the month is too. For other sources the service does both.
    period = resolvePeriod(String(period ?? file.period ?? refuse(NO_PERIOD)), new Date(), timeZone);
    input = withPeriod(input, period);
    inputs = withPeriod(inputs, period);
  }
  const overrides = Object.entries({ period, book, opening, onBadRows, dryRun, correction, allowRemoved }).filter(
    ([, value]) => value !== undefined,
  );
  const params = (flags.param ?? []).map((flag) => parseParam(flag, jobType));
  const draft = {
    ...file,
    ...Object.fromEntries(overrides),
    type: jobType.type,
    inputs: await mergeInputs(withPathsFrom(dirname(flags.request ?? "."), inputs ?? {}), { ...flags, input }, jobType),
    params: params.length === 0 ? (file.params ?? {}) : { ...(file.params as object), ...Object.fromEntries(params) },
  };
  if (!("period" in draft)) refuse(NO_PERIOD);
  return { request: parseOrRefuse(jobRequest, draft), jobType };
}

function hasLocalPeriodMark(inputs: unknown): boolean {
  if (typeof inputs === "string") return inputs.includes(PERIOD_MARK) && isLocalPath(inputs.replace(/^[^=/]+=/, ""));
  return typeof inputs === "object" && inputs !== null && Object.values(inputs).some(hasLocalPeriodMark);
}

function withPathsFrom(folder: string, inputs: unknown): unknown {
  const rebase = (uri: unknown): unknown => {
    if (Array.isArray(uri)) return uri.map(rebase);
    return typeof uri === "string" && uri !== "" && isLocalPath(uri) ? resolve(folder, uri) : uri;
  };
  if (!isDocument(inputs)) return rebase(inputs);
  const rebased = Object.entries(inputs).map(([name, spec]) => [
    name,
    isDocument(spec) ? { ...spec, uri: rebase(spec.uri) } : rebase(spec),
  ]);
  return Object.fromEntries(rebased);
}

/** A flag replaces an input's path and keeps the options that the file gives it. */
async function mergeInputs(
  fromFile: unknown,
  { input: flags = [], read = [] }: RequestFlags,
  { inputs }: JobTypeDescription,
): Promise<unknown> {
  const remote = flags.find((flag) => !isLocalPath(flag)) ?? (flags.every((flag) => flag.includes("=")) && fromFile);
  if (typeof remote === "string" && !isLocalPath(remote)) {
    // Only the service may be able to list it.
    if ([...flags, ...read].some((flag) => flag !== remote))
      refuse(`To add to ${remote}, name each input, as in --input NAME=${remote}/NAME.`);
    return remote;
  }
  if (flags.length + read.length === 0) return fromFile;
  const ownName = (name: string): string => findNamed(inputs, name)?.name ?? name;

  const inFolders: Record<string, string> = {};
  const byName: Record<string, string[]> = {};
  for (const flag of flags) {
    // A folder may itself be named like `month=2026-03`.
    const [, name, path] = (existsSync(flag) ? undefined : /^([^=/]+)=(.*)$/s.exec(flag)) ?? [];
    if (name !== undefined && path !== undefined) {
      byName[ownName(name)] = [...(byName[ownName(name)] ?? []), path];
      continue;
    }
    for (const [input, found] of Object.entries(await inputsIn(resolve(flag), inputs))) {
      if (inFolders[input]) refuse(`Two folders hold ${input}. To read both, give each as --input ${input}=PATH.`);
      inFolders[input] = found;
    }
  }

  const replacesFolder = Object.keys(inFolders).length > 0;
  const base = typeof fromFile === "string" && !replacesFolder ? await inputsIn(fromFile, inputs) : fromFile;
  const merged: Document = Object.fromEntries(
    Object.entries(isDocument(base) ? base : {}).map(([name, spec]) => [ownName(name), spec]),
  );
  for (const [name, paths] of Object.entries({ ...inFolders, ...byName })) {
    const uri = Array.isArray(paths) && paths.length === 1 ? paths[0] : paths;
    merged[name] = { ...(isDocument(merged[name]) && merged[name]), uri };
  }
  return withPathsFrom(".", read.length === 0 ? merged : withReadOptions(merged, read, inputs));
}

/** A flag is text, so the param's schema says what it stands for. What does not convert is left to be refused. */
function parseParam(flag: string, { params }: JobTypeDescription): [string, unknown] {
  const [, name = "", text = ""] = /^([^=]+)=(.*)$/s.exec(flag) ?? refuse(`Write --param ${flag} as NAME=VALUE.`);
  const type = (params.properties as Record<string, { type?: string }> | undefined)?.[name]?.type;
  if (type === "array")
    return [
      name,
      text
        .split(",")
        .map((item) => item.trim())
        .filter(Boolean),
    ];
  if (type === "boolean" && /^(true|false)$/i.test(text)) return [name, text.toLowerCase() === "true"];
  if ((type === "integer" || type === "number") && /^-?\d+(\.\d+)?$/.test(text)) return [name, Number(text)];
  return [name, text];
}
