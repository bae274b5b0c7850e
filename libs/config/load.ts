import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { parseOrRefuse, Refusal, unknownName } from "#contract";
import { type Document, isDocument, readDocument } from "./document.ts";
import { type Config, limitsSchema, settingsSchema } from "./schema.ts";

export interface ConfigFlags {
  config?: string;
  profile?: string;
  home?: string;
  engine?: string;
  port?: string | number;
  workerPort?: string | number;
}

const DEFAULT_FILE = "cuadre.yaml";
const code = "invalid_configuration";

/** The file, then its profile, then the environment, then flags: each overrides those before it. */
export async function loadConfig(flags: ConfigFlags, env: NodeJS.ProcessEnv = process.env): Promise<Config> {
  const path = flags.config ?? (env.CUADRE_CONFIG || (existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined));
  const profile = flags.profile ?? (env.CUADRE_PROFILE || null);
  const { profiles, ...common } = path ? await readDocument(path, code) : ({} as Document);
  const { home, engine, port, workerPort } = flags;

  const fromFile = merge(common, profile === null ? {} : chooseProfile(profiles, profile));
  const overrides = merge(fromEnvironment(env), { home, engine, port, workerPort });
  const settings = parseOrRefuse(settingsSchema, merge(fromFile, overrides), { code });

  const fileFolder = dirname(path ?? ".");
  const folder = (name: "home" | "lake" | "cache", fallback: string): string =>
    resolve(name in fromFile && !(name in overrides) ? fileFolder : ".", settings[name] ?? fallback);
  const books = Object.entries(settings.books).map(([book, { inputRoots }]) => [
    book,
    { inputRoots: inputRoots.map((root) => resolve(fileFolder, root)) },
  ]);
  return {
    ...settings,
    profile,
    home: folder("home", "."),
    lake: folder("lake", join(folder("home", "."), "lake")),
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

/** `timeZone` is `CUADRE_TIME_ZONE`, and `limits.lineBytes` is `CUADRE_LIMITS_LINE_BYTES`. */
function fromEnvironment(env: NodeJS.ProcessEnv): Document {
  const read = (prefix: string, names: string[]): Document =>
    Object.fromEntries(
      names.map((name) => [name, env[prefix + name.replace(/[A-Z]/g, "_$&").toUpperCase()] || undefined]),
    );
  const { limits: _limits, books: _books, ...scalars } = settingsSchema.shape;
  return merge(
    { engine: env.SPARK_REMOTE || undefined, redis: env.REDIS_URL || undefined },
    { ...read("CUADRE_", Object.keys(scalars)), limits: read("CUADRE_LIMITS_", Object.keys(limitsSchema.shape)) },
  );
}

function merge(base: Document, overrides: Document): Document {
  const merged: Document = {};
  for (const [name, value] of [...Object.entries(base), ...Object.entries(overrides)]) {
    const before = merged[name] ?? {};
    if (value !== undefined) merged[name] = isDocument(before) && isDocument(value) ? merge(before, value) : value;
  }
  return merged;
}
