import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { EventSourceParserStream } from "eventsource-parser/stream";
import createClient, { type Client } from "openapi-fetch";
import type { Answer, AnyParts, AnyPaths, Checked, Parts, Route, StreamEvent } from "#api-types";
import {
  type DownloadOptions,
  hasEnded,
  type JobFilter,
  type JobRequest,
  type JobStatus,
  type JobTypeDescription,
  type JsonRow,
  messageOf,
  type Page,
  Refusal,
  type RefusalCode,
  refuse,
} from "#contract";
import type { PageRequest } from "#results";
import type { JobReader } from "./reader.ts";

export interface ServiceFlags {
  url: string;
  apiKey?: string;
}

export type Transport = (request: Request, init: { signal: AbortSignal }) => Promise<Response>;

const RECONNECTS = 60;
const RECONNECT_MS = 1_000;
const AS_FILE = {
  headers: { "content-type": "application/octet-stream" },
  bodySerializer: (file: unknown): unknown => file,
  duplex: "half",
} as const;

export class HttpClient implements JobReader {
  private readonly origin: string;

  private readonly api: Client<AnyPaths>;

  constructor(
    { url, apiKey = process.env.CUADRE_API_KEY }: ServiceFlags,
    private readonly signal: AbortSignal,
    transport: Transport = fetch,
  ) {
    if (!/^https?:\/\//.test(url) || !URL.canParse(url)) {
      throw new Refusal("invalid_request", "Give --url as http://host:port.");
    }
    const key = apiKey?.trim() || undefined;
    // Left to fetch, the error would quote it.
    if (key && !/^[!-~]+$/.test(key)) refuse("The API key has spaces or odd characters. Copy it again.");
    const base = new URL(".", url.replace(/\/*$/, "/"));
    this.origin = base.origin;
    this.api = createClient({
      baseUrl: base.href,
      headers: { authorization: key && `Bearer ${key}` },
      querySerializer: searchOf,
      // To follow a redirect, fetch would keep a whole upload in memory.
      redirect: "error",
      fetch: (request) => transport(request, { signal }),
    });
  }

  /** A service of an earlier version names no zone. */
  jobTypes(): Promise<{ items: JobTypeDescription[]; timeZone?: string }> {
    return this.json("GET /v1/job-types", {});
  }

  async upload(book: string, name: string, path: string): Promise<string> {
    return (await this.json("POST /v1/uploads", { query: { book, name }, body: createReadStream(path) })).uri;
  }

  submit(request: JobRequest, idempotencyKey?: string): Promise<JobStatus> {
    return this.json("POST /v1/jobs", { header: { "idempotency-key": idempotencyKey }, body: request });
  }

  status(jobId: string): Promise<JobStatus> {
    return this.json("GET /v1/jobs/{id}", { path: { id: jobId } });
  }

  /** The status once each of the job's loads has had a try. */
  afterLoads(status: JobStatus): Promise<JobStatus> {
    const isSettled = ({ loads = [] }: JobStatus): boolean => loads.every(({ state }) => state !== "pending");
    return isSettled(status) ? Promise.resolve(status) : this.poll(() => this.status(status.id), isSettled);
  }

  /** Asks until `isDone`, also across a restart of the service. */
  async poll<T>(ask: () => Promise<T>, isDone: (answer: T) => boolean): Promise<T> {
    for (let failures = 0; ; await sleep(RECONNECT_MS, undefined, { signal: this.signal })) {
      try {
        const answer = await ask();
        if (isDone(answer)) return answer;
        failures = 0;
      } catch (error) {
        if (!isTransient(error) || ++failures === RECONNECTS) throw error;
      }
    }
  }

  list(filter: JobFilter): Promise<Page<JobStatus>> {
    return this.json("GET /v1/jobs", { query: filter });
  }

  page(jobId: string, table: string, request: PageRequest): Promise<Page<JsonRow>> {
    return this.json("GET /v1/jobs/{id}/tables/{name}", { path: { id: jobId, name: table }, query: { ...request } });
  }

  download(jobId: string, table: string, { format, raw }: DownloadOptions): Promise<AsyncIterable<Uint8Array>> {
    const query = { format, raw: String(raw) };
    return this.stream("GET /v1/jobs/{id}/tables/{name}", { path: { id: jobId, name: table }, query });
  }

  /** Follows a job to its end, also across a restart of the service. */
  async *watch(jobId: string): AsyncGenerator<JobStatus> {
    for (let failures = 0; failures < RECONNECTS; failures++) {
      try {
        for await (const status of this.events("GET /v1/jobs/{id}/events", { path: { id: jobId } })) {
          failures = 0;
          yield status;
          if (hasEnded(status)) return;
        }
      } catch (error) {
        if (!isTransient(error)) throw error;
      }
      this.signal.throwIfAborted();
      await sleep(RECONNECT_MS);
    }
    throw new Error(`Lost the service at ${this.origin}. Job ${jobId} may still run: see \`cuadre jobs show\`.`);
  }

  async json<R extends Route, Given extends Parts<R>>(route: R, parts: Checked<R, Given>): Promise<Answer<R>> {
    return (await (await this.send(route, parts)).json()) as Answer<R>;
  }

  async stream<R extends Route, Given extends Parts<R>>(
    route: R,
    parts: Checked<R, Given>,
  ): Promise<AsyncIterable<Uint8Array>> {
    return this.bodyOf(await this.send(route, parts), new TransformStream()) ?? Readable.from([]);
  }

  private async *events<R extends Route, Given extends Parts<R>>(
    route: R,
    parts: Checked<R, Given>,
  ): AsyncGenerator<StreamEvent<R>> {
    const text = this.bodyOf(await this.send(route, parts), new TextDecoderStream());
    for await (const { data } of text?.pipeThrough(new EventSourceParserStream()) ?? []) yield JSON.parse(data);
  }

  /** Node's fetch stops hearing its signal once the request has been collected as garbage, so the pipe listens too. */
  private bodyOf<Piece>(
    { body }: Response,
    through: ReadableWritablePair<Piece, Uint8Array<ArrayBuffer>>,
  ): ReadableStream<Piece> | undefined {
    return body?.pipeThrough(through, { signal: this.signal });
  }

  private async send(route: Route, { body = {}, ...params }: AnyParts): Promise<Response> {
    const path = route.slice(route.indexOf("/"));
    const options = { params, parseAs: "stream" } as const;
    const sending = route.startsWith("GET")
      ? this.api.GET(path, options)
      : this.api.POST(path, { ...options, body, ...(body instanceof Readable && AS_FILE) });
    const { response, error: problem } = await sending.catch((error: Error) => {
      this.signal.throwIfAborted();
      const reason = messageOf(error.cause ?? error);
      throw new Refusal("unavailable", `No answer from ${this.origin} (${reason}). Is \`cuadre up\` running there?`);
    });
    if (response.ok) return response;
    const code = (problem?.code ?? "unavailable") as RefusalCode;
    throw new Refusal(code, problem?.detail ?? `${this.origin} answered ${response.status}.`);
  }
}

function searchOf(query: Record<string, unknown>): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query))
    for (const one of [value ?? []].flat()) search.append(name, String(one));
  return String(search);
}

function isTransient(error: unknown): boolean {
  return !(error instanceof Refusal) || error.code === "unavailable" || error.code === "too_many";
}
