import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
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

export type Query = Record<string, string | number | boolean | string[] | undefined>;

export interface ServiceFlags {
  url: string;
  apiKey?: string;
}

export type Transport = (url: URL, init: RequestInit) => Promise<Response>;

const RECONNECTS = 60;
const RECONNECT_MS = 1_000;

export class HttpClient implements JobReader {
  private readonly base: URL;

  private readonly key?: string;

  constructor(
    { url, apiKey = process.env.CUADRE_API_KEY }: ServiceFlags,
    private readonly signal: AbortSignal,
    private readonly transport: Transport = fetch,
  ) {
    if (!/^https?:\/\//.test(url) || !URL.canParse(url)) {
      throw new Refusal("invalid_request", "Give --url as http://host:port.");
    }
    this.base = new URL(url.replace(/\/*$/, "/v1/"));
    this.key = apiKey?.trim() || undefined;
    // Left to fetch, the error would quote it.
    if (this.key && !/^[!-~]+$/.test(this.key)) refuse("The API key has spaces or odd characters. Copy it again.");
  }

  /** A service of an earlier version names no zone. */
  jobTypes(): Promise<{ items: JobTypeDescription[]; timeZone?: string }> {
    return this.json(["job-types"]);
  }

  async upload(book: string, name: string, path: string): Promise<string> {
    // Node's fetch takes a stream of its own, which the web's types do not know.
    const body = createReadStream(path) as unknown as BodyInit;
    const init = {
      method: "POST",
      body,
      duplex: "half",
      headers: { "content-type": "application/octet-stream" },
    } as const;
    return (await this.json<{ uri: string }>(["uploads"], { book, name }, init)).uri;
  }

  submit(request: JobRequest, idempotencyKey?: string): Promise<JobStatus> {
    return this.post(["jobs"], request, idempotencyKey);
  }

  status(jobId: string): Promise<JobStatus> {
    return this.json(["jobs", jobId]);
  }

  /** The status once each of the job's loads has had a try. */
  afterLoads(status: JobStatus): Promise<JobStatus> {
    const isSettled = ({ loads = [] }: JobStatus): boolean => loads.every(({ state }) => state !== "pending");
    return isSettled(status) ? Promise.resolve(status) : this.poll(["jobs", status.id], isSettled);
  }

  /** Asks until `isDone`, also across a restart of the service. */
  async poll<T>(path: string[], isDone: (answer: T) => boolean): Promise<T> {
    for (let failures = 0; ; await sleep(RECONNECT_MS, undefined, { signal: this.signal })) {
      try {
        const answer = await this.json<T>(path);
        if (isDone(answer)) return answer;
        failures = 0;
      } catch (error) {
        if (!isTransient(error) || ++failures === RECONNECTS) throw error;
      }
    }
  }

  post<T>(path: string[], body: object = {}, idempotencyKey?: string): Promise<T> {
    return this.json(path, {}, posting(body, idempotencyKey));
  }

  list(filter: JobFilter): Promise<Page<JobStatus>> {
    return this.json(["jobs"], filter);
  }

  page(jobId: string, table: string, request: PageRequest): Promise<Page<JsonRow>> {
    return this.json(["jobs", jobId, "tables", table], { ...request });
  }

  download(jobId: string, table: string, options: DownloadOptions): Promise<AsyncIterable<Uint8Array>> {
    return this.stream(["jobs", jobId, "tables", table], { ...options });
  }

  async stream(path: string[], query?: Query, init?: RequestInit): Promise<AsyncIterable<Uint8Array>> {
    return (await this.send(path, query, init)).body ?? Readable.from([]);
  }

  /** Follows a job to its end, also across a restart of the service. */
  async *watch(jobId: string): AsyncGenerator<JobStatus> {
    for (let failures = 0; failures < RECONNECTS; failures++) {
      try {
        const { body } = await this.send(["jobs", jobId, "events"]);
        // An abort may still reach the stream after its last event was read.
        const lines = createInterface({ input: Readable.from(body ?? []) }).on("error", () => {});
        for await (const line of lines) {
          if (!line.startsWith("data: ")) continue;
          const status: JobStatus = JSON.parse(line.slice("data: ".length));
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
    throw new Error(`Lost the service at ${this.base.origin}. Job ${jobId} may still run: see \`cuadre jobs show\`.`);
  }

  async json<T>(path: string[], query?: Query, init?: RequestInit): Promise<T> {
    return (await (await this.send(path, query, init)).json()) as T;
  }

  private async send(path: string[], query: Query = {}, init: RequestInit = {}): Promise<Response> {
    const url = new URL(path.map(encodeURIComponent).join("/"), this.base);
    for (const [name, value] of Object.entries(query))
      for (const one of [value ?? []].flat()) url.searchParams.append(name, String(one));
    const headers = {
      ...(init.headers as Record<string, string>),
      ...(this.key && { authorization: `Bearer ${this.key}` }),
    };
    // To follow a redirect, fetch would keep a whole upload in memory.
    const response = await this.transport(url, { ...init, headers, redirect: "error", signal: this.signal }).catch(
      (error: Error) => {
        this.signal.throwIfAborted();
        const reason = messageOf(error.cause ?? error);
        throw new Refusal("unavailable", `No answer from ${url.origin} (${reason}). Is \`cuadre up\` running there?`);
      },
    );
    if (response.ok) return response;
    const problem = (await response.json().catch(() => ({}))) as { code?: RefusalCode; detail?: string };
    throw new Refusal(problem.code ?? "unavailable", problem.detail ?? `${url.origin} answered ${response.status}.`);
  }
}

export function posting(body: object, idempotencyKey?: string): RequestInit {
  const headers = {
    "content-type": "application/json",
    ...(idempotencyKey !== undefined && { "idempotency-key": idempotencyKey }),
  };
  return { method: "POST", headers, body: JSON.stringify(body) };
}

function isTransient(error: unknown): boolean {
  return !(error instanceof Refusal) || error.code === "unavailable" || error.code === "too_many";
}
