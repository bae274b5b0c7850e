import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { isLocalPath, parseOrRefuse, Refusal, unknownName } from "#contract";
import { type Document, isDocument, readDocument } from "./document.ts";
import { connectionSchema, s3Schema, webhookSchema } from "./outside.ts";
import { anomaliesSchema, type Config, limitsSchema, settingsSchema } from "./schema.ts";

export interface ConfigFlags {
  config?: string;
  profile?: string;
  home?: string;
  engine?: string;
  host?: string;
  port?: string | number;
  workerPort?: string | number;
}

const DEFAULT_FILE = "cuadre.yaml";
const SECTIONS = ["limits", "anomalies", "books", "s3", "connections", "loads", "webhooks", "workflows"];
const code = "invalid_configuration";

/** The file, then its profile, then the environment, then flags: each overrides those before it. */
export async function loadConfig(flags: ConfigFlags, env: NodeJS.ProcessEnv = process.env): Promise<Config> {
  const path = flags.config ?? (env.CUADRE_CONFIG || (existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined));
  const profile = flags.profile ?? (env.CUADRE_PROFILE || null);
  const { profiles, ...common } = path ? await readDocument(path, code) : ({} as Document);
  const { home, engine, host, port, workerPort } = flags;

  const fromFile = merge(common, profile === null ? {} : chooseProfile(profiles, profile));
  const overrides = merge(fromEnvironment(env, fromFile), { home, engine, host, port, workerPort });
  const settings = parseOrRefuse(settingsSchema, merge(fromFile, overrides), { code });

  const fileFolder = dirname(path ?? ".");
  const folder = (name: "home" | "lake" | "cache", fallback: string): string =>
    resolve(name in fromFile && !(name in overrides) ? fileFolder : ".", settings[name] ?? fallback);
  const books = Object.entries(settings.books).map(([book, { inputRoots, ...rest }]) => [
    book,
    { ...rest, inputRoots: inputRoots.map((root) => (isLocalPath(root) ? resolve(fileFolder, root) : root)) },
  ]);
  const bucket = settings.lake && !isLocalPath(settings.lake) ? settings.lake : undefined;
  return {
    ...settings,
    s3: withAwsVariables(settings.s3 ?? (bucket ? {} : undefined), env),
    profile,
    isEngineChosen: "engine" in merge(fromFile, overrides),
    jobTypesFolder: resolve("jobTypes" in overrides ? "." : fileFolder),
    home: folder("home", "."),
    lake: bucket ?? folder("lake", join(folder("home", "."), "lake")),
    cache: folder("cache", join(env.XDG_CACHE_HOME || join(homedir(), ".cache"), "cuadre")),
    books: Object.fromEntries(books),
  };
}

function chooseProfile(profiles: unknown, name: string): Document {
  const known = isDocument(profiles) ? profiles : {};
  if (!Object.hasOwn(known, name)) throw new Refusal(code, unknownName("profile", name, Object.keys(known)));
  const settings = known[name] ?? {};
  if (!isDocument(settings)) throw new Refusal(code, `The profile "${name}" must hold settings and their values.`);
  return settings;
}

/** `timeZone` is `CUADRE_TIME_ZONE`, and `connections.erp.password` is `CUADRE_CONNECTIONS_ERP_PASSWORD`. */
function fromEnvironment(env: NodeJS.ProcessEnv, { connections, webhooks }: Document): Document {
  const spelt = (name: string): string => name.replace(/[A-Z]/g, "_$&").replaceAll("-", "_").toUpperCase();
  const read = (section: string[], shape: object): Document | undefined => {
    const found = Object.keys(shape)
      .map((name) => [name, env[["cuadre", ...section, name].map(spelt).join("_")]])
      .filter(([, value]) => value);
    return found.length === 0 ? undefined : Object.fromEntries(found);
  };
  const readEach = (section: string, named: unknown, shape: object): Document =>
    Object.fromEntries(Object.keys(isDocument(named) ? named : {}).map((name) => [name, read([section, name], shape)]));
  const scalars = Object.fromEntries(Object.entries(settingsSchema.shape).filter(([name]) => !SECTIONS.includes(name)));
  const anyConnection = Object.assign({}, ...connectionSchema.options.map(({ shape }) => shape));
  return merge(
    { engine: env.SPARK_REMOTE || undefined, redis: env.REDIS_URL || undefined },
    {
      ...read([], scalars),
      limits: read(["limits"], limitsSchema.shape),
      anomalies: read(["anomalies"], anomaliesSchema.shape),
      s3: read(["s3"], s3Schema.shape),
      connections: readEach("connections", connections, anyConnection),
      webhooks: readEach("webhooks", webhooks, webhookSchema.shape),
    },
  );
}

/** The engines and the AWS SDK each read other variables, so these are passed on to all of them. */
function withAwsVariables(s3: Config["s3"], env: NodeJS.ProcessEnv): Config["s3"] {
  const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || undefined;
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined;
  if (!s3 && !endpoint && !region) return undefined;
  return { endpoint, ...s3, region: s3?.region ?? region ?? "us-east-1" };
}

function merge(base: Document, overrides: Document): Document {
  const merged: Document = {};
  for (const [name, value] of [...Object.entries(base), ...Object.entries(overrides)]) {
    const before = merged[name] ?? {};
    if (value !== undefined) merged[name] = isDocument(before) && isDocument(value) ? merge(before, value) : value;
  }
  return merged;
}
