// Commands that explain, compare and close call the same routes with or without a service.
import { resolve } from "node:path";
import { Readable } from "node:stream";
import { type Config, type ConfigFlags, loadConfig } from "#config";
import { type InputSpec, inputSpec, isLocalPath, parseOrRefuse } from "#contract";
import type { Engine } from "#engine";
import { monthEndServices } from "#periods";
import { withoutLock } from "#pipeline";
import { Results } from "#results";
import { HttpClient, type Transport } from "../client/http.ts";
import { uploadSource } from "../client/uploads.ts";
import type { Lifetime } from "../lifetime.ts";
import { withReadOptions } from "../read-options.ts";
import { Home } from "./home.ts";
import { openEngine, openLake } from "./parts.ts";
import { createLog, intakeOf } from "./roles.ts";

export type ClientFlags = ConfigFlags & { url?: string; apiKey?: string; json?: boolean };

export interface OpenClient {
  client: HttpClient;
  /** A file of this machine as a source that the routes can read. `read` holds `--read` flags. */
  sourceOf(path: string, book: string, read?: readonly string[]): Promise<InputSpec>;
}

/**
 * Reading the lake takes no key and waits for nobody. A step is signed, so it goes to the home's service if one is
 * up, and otherwise takes its turn in the home, with a key where any is configured.
 */
export async function openClient(
  lifetime: Lifetime,
  flags: ClientFlags,
  purpose: "read" | "sign",
): Promise<OpenClient> {
  const config = flags.url ? undefined : await loadConfig(flags);
  const url =
    flags.url ?? (config && purpose === "sign" ? await new Home(config.home, lifetime).takeOrFindService() : undefined);
  const transport =
    config && !url
      ? await withinProcess({ ...config, apiKeys: purpose === "sign" ? config.apiKeys : [] }, lifetime)
      : undefined;
  const client = new HttpClient({ ...flags, url: url ?? "http://localhost" }, lifetime.signal, transport);
  async function sourceOf(path: string, book: string, read: readonly string[] = []): Promise<InputSpec> {
    const { source } = withReadOptions({ source: isLocalPath(path) ? resolve(path) : path }, read, []);
    const spec = parseOrRefuse(inputSpec, source, { at: ["--read"] });
    return url ? uploadSource(spec, book, client) : spec;
  }
  return { client, sourceOf };
}

async function withinProcess(config: Config, lifetime: Lifetime): Promise<Transport> {
  const { buildMonthEndApi } = await import("#api");
  const lake = openLake(config, lifetime);
  let started: Promise<Engine> | undefined;
  const engine = (): Promise<Engine> => {
    started ??= openEngine(config, lifetime);
    return started;
  };
  const intake = await intakeOf(config, lake, () => "anywhere");
  const services = monthEndServices(intake, config.limits, engine, withoutLock);
  const app = await buildMonthEndApi({
    services,
    results: new Results(lake, engine),
    apiKeys: config.apiKeys,
    log: createLog("error"),
  });
  return async (sent) => {
    const { pathname, search } = new URL(sent.url);
    const request = {
      method: sent.method as "GET",
      headers: Object.fromEntries(sent.headers),
      payload: await sent.text(),
    };
    const answer = await lifetime.unlessStopped(
      app.inject({ ...request, url: pathname + search, payloadAsStream: true }),
    );
    return new Response(Readable.toWeb(answer.stream()) as ReadableStream, { status: answer.statusCode });
  };
}
