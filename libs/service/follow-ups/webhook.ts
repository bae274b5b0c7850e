import { createHmac } from "node:crypto";
import type { Config } from "#config";
import type { JobStatus } from "#contract";

const ANSWER_MS = 10_000;

/** Posts a job's status, signed as Standard Webhooks has it. Errors leave the URL out, since it may hold a token. */
export async function sendWebhook(
  webhooks: Config["webhooks"],
  name: string,
  status: JobStatus,
  signal: AbortSignal,
): Promise<void> {
  const { url, secret } = (Object.hasOwn(webhooks, name) && webhooks[name]) || {};
  if (!url || !secret) throw new Error(`This worker's configuration has no webhook "${name}".`);
  const { webhooks: _others, ...data } = status;
  const body = JSON.stringify({ type: `job.${status.state}`, timestamp: status.finishedAt, data });
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = secret.startsWith("whsec_") ? Buffer.from(secret.slice("whsec_".length), "base64") : secret;
  const headers = {
    "content-type": "application/json",
    "webhook-id": status.id,
    "webhook-timestamp": timestamp,
    "webhook-signature": `v1,${createHmac("sha256", key).update(`${status.id}.${timestamp}.${body}`).digest("base64")}`,
  };

  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), ANSWER_MS);
  // A redirect would take the figures to a URL that nobody configured.
  const response = await fetch(url, {
    method: "POST",
    headers,
    body,
    redirect: "manual",
    signal: AbortSignal.any([signal, late.signal]),
  })
    .catch(({ cause }: { cause?: { code?: string } }) => {
      throw new Error(
        `It did not answer (${late.signal.aborted ? `${ANSWER_MS / 1000} s` : (cause?.code ?? "check its URL")}).`,
      );
    })
    .finally(() => clearTimeout(timer));
  await response.body?.cancel();
  if (!response.ok) throw new Error(`It answered ${response.status}.`);
}
