// The public API, as any other client calls it.
import type { JobStatus } from "#contract";

export type Query = Record<string, string | number | boolean | string[] | undefined | null>;

const KEY = "cuadre.key";
const RECONNECT_MS = 2_000;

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

export function withQuery(path: readonly string[], query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) =>
    [value ?? []]
      .flat()
      .filter((one) => one !== "")
      .map((one) => [name, String(one)]),
  );
  return path.map(encodeURIComponent).join("/") + (given.length > 0 ? `?${new URLSearchParams(given)}` : "");
}

export interface Call {
  query?: Query;
  /** With one, the call is a POST. */
  body?: object;
  signal?: AbortSignal;
}

async function send(path: readonly string[], { query, body, signal }: Call): Promise<Response> {
  const key = sessionStorage.getItem(KEY);
  const isFile = body instanceof Blob;
  const headers = {
    ...(key && { authorization: `Bearer ${key}` }),
    ...(body && { "content-type": isFile ? "application/octet-stream" : "application/json" }),
  };
  const request = { method: body ? "POST" : "GET", headers, body: isFile ? body : JSON.stringify(body), signal };
  const response = await fetch(`v1/${withQuery(path, query)}`, request).catch((error: Error) => {
    throw new Problem(0, error.message);
  });
  if (response.ok) return response;
  const { detail = `${response.status} ${response.statusText}` } = await response.json().catch(() => ({}));
  if (response.status === 401 && path[0] !== "me") dispatchEvent(new Event("unauthorized"));
  throw new Problem(response.status, detail);
}

export async function call<T>(path: readonly string[], options: Call = {}): Promise<T> {
  return (await send(path, options)).json();
}

/** A plain link could not carry the key. */
export async function download(name: string, path: readonly string[], options: Call = {}): Promise<void> {
  const url = URL.createObjectURL(await (await send(path, options)).blob());
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

export async function upload(file: File, book: string, name = file.name): Promise<string> {
  return (await call<{ uri: string }>(["uploads"], { query: { name, book }, body: file })).uri;
}

export function hasEnded({ state }: JobStatus): boolean {
  return state !== "queued" && state !== "running";
}

/** Follows a job to its end, also across a restart of the service. */
export async function watch(id: string, onStatus: (status: JobStatus) => void, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    try {
      const { body } = await send(["jobs", id, "events"], { signal });
      const reader = (body as ReadableStream).pipeThrough(new TextDecoderStream()).getReader();
      let pending = "";
      for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
        const events = (pending + piece.value).split("\n\n");
        pending = events.pop() ?? "";
        const status: JobStatus | undefined =
          events.length > 0 ? JSON.parse(String(events.at(-1)).slice("data: ".length)) : undefined;
        if (status) onStatus(status);
        if (status && hasEnded(status)) return;
      }
    } catch {
      // The page keeps the last status until the service is back.
    }
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
  }
}
