import { setTimeout as sleep } from "node:timers/promises";
import type { SharePointConnection } from "#config";
import { messageOf, Outage, Refusal } from "#contract";

const MAX_TRIES = 8;
const FIRST_WAIT_MS = 250;
const MAX_WAIT_MS = 300_000;
const ANSWER_TIMEOUT_MS = 100_000;
const RENEW_EARLY_MS = 60_000;
const PASSING_STATUSES = [429, 500, 502, 503, 504];
const REDIRECTS = [301, 302, 303, 307, 308];

/** Microsoft Graph, as an application with a secret. The token goes to Graph's own origin and nowhere else. */
export class Graph {
  private token?: { value: string; renewAt: number };

  constructor(
    private readonly name: string,
    private readonly connection: SharePointConnection,
    private readonly signal?: AbortSignal,
  ) {}

  /** Undefined where there is no such item. */
  async json<T>(url: string): Promise<T | undefined> {
    const response = await this.get(url);
    return response.status === 404 ? undefined : (this.whole(response.json()) as Promise<T>);
  }

  async *download(url: string): AsyncGenerator<Uint8Array> {
    let response = await this.get(url);
    const location = response.headers.get("location");
    // That address carries its own permission, and belongs to another host.
    if (REDIRECTS.includes(response.status) && location) response = await this.send(new URL(location, url), () => ({}));
    if (!response.ok) throw new Outage(`SharePoint answered ${response.status} to a download. Was the file moved?`);
    try {
      yield* response.body ?? [];
    } catch (error) {
      throw this.lost(error);
    }
  }

  private async get(address: string): Promise<Response> {
    const url = new URL(address);
    if (url.origin !== new URL(this.connection.graphUrl).origin) {
      throw this.refused(`Graph linked to ${url.origin}, which will not be sent the token`, "Check graphUrl");
    }
    const authorised = async (): Promise<RequestInit> => ({
      headers: { authorization: `Bearer ${await this.currentToken()}` },
      redirect: "manual",
    });
    let response = await this.send(url, authorised);
    if (response.status === 401) {
      this.token = undefined;
      response = await this.send(url, authorised);
    }
    if (response.status < 400 || response.status === 404) return response;
    const { error } = (await response.json().catch(() => ({}))) as { error?: { code?: string } };
    const remedy = "Check the drive, and that the application has Files.Read.All or Sites.Read.All, with consent";
    throw this.refused(`Graph answered ${response.status} ${error?.code ?? ""}`.trim(), remedy);
  }

  private async currentToken(): Promise<string> {
    if (this.token && Date.now() < this.token.renewAt) return this.token.value;
    const { loginUrl, graphUrl, tenant, clientId, clientSecret } = this.connection;
    const body = new URLSearchParams({
      grant_type: "client_credentials",
      client_id: clientId,
      client_secret: clientSecret,
      scope: `${new URL(graphUrl).origin}/.default`,
    });
    const url = new URL(`${loginUrl.replace(/\/+$/, "")}/${encodeURIComponent(tenant)}/oauth2/v2.0/token`);
    const response = await this.send(url, () => ({ method: "POST", body, redirect: "manual" }));
    const answer = (await response.json().catch(() => ({}))) as Record<string, string | undefined>;
    if (!answer.access_token) {
      const problem = `Sign-in answered ${response.status} ${answer.error ?? ""}`.trim();
      throw this.refused(problem, "Check tenant, clientId and clientSecret");
    }
    this.token = {
      value: answer.access_token,
      renewAt: Date.now() + Number(answer.expires_in) * 1000 - RENEW_EARLY_MS,
    };
    return this.token.value;
  }

  /** `initOf` is asked before each try, since a token may expire during a wait. */
  private async send(url: URL, initOf: () => RequestInit | Promise<RequestInit>): Promise<Response> {
    for (let tries = 1; ; tries++) {
      const init = await initOf();
      const silence = new AbortController();
      const timer = setTimeout(() => silence.abort(new Error("no answer")), ANSWER_TIMEOUT_MS);
      const signal = AbortSignal.any(this.signal ? [this.signal, silence.signal] : [silence.signal]);
      const response = await this.whole(fetch(url, { ...init, signal })).finally(() => clearTimeout(timer));
      if (!PASSING_STATUSES.includes(response.status)) return response;
      await response.body?.cancel();
      const waitMs = retryAfterMs(response) ?? FIRST_WAIT_MS * 2 ** (tries - 1);
      if (tries === MAX_TRIES || waitMs > MAX_WAIT_MS) throw this.lost(`it keeps answering ${response.status}`);
      await sleep(waitMs, undefined, { signal: this.signal });
    }
  }

  private whole<T>(answer: Promise<T>): Promise<T> {
    return answer.catch((error: unknown) => Promise.reject(this.lost(error)));
  }

  private lost(error: unknown): Outage {
    const reason = messageOf((error as Error).cause ?? error);
    return new Outage(`Cannot reach SharePoint through the connection ${this.name}: ${reason}. Try again later.`);
  }

  private refused(problem: string, remedy: string): Refusal {
    return new Refusal("unavailable", `${problem}, on the connection ${this.name}. ${remedy}.`);
  }
}

/** The header gives seconds, sometimes with a fraction, or a date. */
function retryAfterMs({ headers }: Response): number | undefined {
  const text = headers.get("retry-after") ?? "";
  const waitMs = /^[\d.]+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return Number.isNaN(waitMs) ? undefined : Math.max(0, Math.ceil(waitMs));
}
