// The public API, as any other client calls it.
import { EventSourceParserStream } from "eventsource-parser/stream";
import createClient from "openapi-fetch";
import type { Answer, AnyParts, AnyPaths, Checked, Parts, Route, StreamEvent } from "#api-types";
import type { JobStatus } from "#contract";

const KEY = "cuadre.key";
const RECONNECT_MS = 2_000;

// Relative, so that the console also works behind a proxy that adds a prefix.
const api = createClient<AnyPaths>({ baseUrl: ".", querySerializer: searchOf });

export class Problem extends Error {
  constructor(
    /** 0 where nothing answered. */
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** It lasts as long as the tab, and is never in a link. */
export function setKey(key: string | undefined): void {
  if (key) sessionStorage.setItem(KEY, key);
  else sessionStorage.removeItem(KEY);
}

export function searchOf(query: Record<string, unknown>): string {
  const given = Object.entries(query).flatMap(([name, value]) =>
    [value ?? []]
      .flat()
      .filter((one) => one !== "")
      .map((one) => [name, String(one)]),
  );
  return String(new URLSearchParams(given));
}

async function send(route: Route, { body = {}, ...params }: AnyParts, signal?: AbortSignal): Promise<Response> {
  const key = sessionStorage.getItem(KEY);
  const path = route.slice(route.indexOf("/"));
  const headers = { authorization: key && `Bearer ${key}` };
  const options = { params, headers, signal, parseAs: "stream" } as const;
  const asFile = body instanceof Blob && {
    headers: { ...headers, "content-type": "application/octet-stream" },
    bodySerializer: () => body,
  };
  const sending = route.startsWith("GET") ? api.GET(path, options) : api.POST(path, { ...options, body, ...asFile });
  const { response, error: problem } = await sending.catch((error: Error) => {
    throw new Problem(0, error.message);
  });
  if (response.ok) return response;
  if (response.status === 401 && route !== "GET /v1/me") dispatchEvent(new Event("unauthorized"));
  throw new Problem(response.status, problem?.detail ?? `${response.status} ${response.statusText}`);
}

export async function call<R extends Route, Given extends Parts<R>>(
  route: R,
  parts: Checked<R, Given>,
  signal?: AbortSignal,
): Promise<Answer<R>> {
  return (await send(route, parts, signal)).json();
}

async function* events<R extends Route, Given extends Parts<R>>(
  route: R,
  parts: Checked<R, Given>,
  signal: AbortSignal,
): AsyncGenerator<StreamEvent<R>> {
  const { body } = await send(route, parts, signal);
  if (!body) return;
  // Not every browser can iterate over a stream.
  const reader = body.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream()).getReader();
  for (let event = await reader.read(); !event.done; event = await reader.read()) yield JSON.parse(event.value.data);
}

/** A plain link could not carry the key. */
export async function download<R extends Route, Given extends Parts<R>>(
  name: string,
  route: R,
  parts: Checked<R, Given>,
): Promise<void> {
  const url = URL.createObjectURL(await (await send(route, parts)).blob());
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

export async function upload(file: File, book: string, name = file.name): Promise<string> {
  return (await call("POST /v1/uploads", { query: { name, book }, body: file })).uri;
}

export function hasEnded({ state }: JobStatus): boolean {
  return state !== "queued" && state !== "running";
}

/** Follows a job to its end, also across a restart of the service. */
export async function watch(id: string, onStatus: (status: JobStatus) => void, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    try {
      for await (const status of events("GET /v1/jobs/{id}/events", { path: { id } }, signal)) {
        onStatus(status);
        if (hasEnded(status)) return;
      }
    } catch {
      // The page keeps the last status until the service is back.
    }
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
  }
}
