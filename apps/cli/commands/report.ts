import { pipeline } from "node:stream/promises";
import { type Language, messageOf, refuse } from "#contract";
import { saveAs } from "../download.ts";
import type { Lifetime } from "../lifetime.ts";
import { type ClientFlags, openClient } from "../local/client.ts";
import { note } from "../terminal/output.ts";

export async function report(
  lifetime: Lifetime,
  jobId: string,
  flags: ClientFlags & { filter?: string[]; lang?: Language; out?: string },
): Promise<number> {
  const { filter, lang, json, out = json ? undefined : `report-${jobId}.html` } = flags;
  const { client } = await openClient(lifetime, flags, "read");
  const content = await client.stream("GET /v1/jobs/{id}/report", {
    path: { id: jobId },
    query: { filter, lang, format: json ? "json" : "html" },
  });
  if (out === undefined) await pipeline(content, process.stdout, { end: false });
  else {
    await saveAs(out, content).catch((error: unknown) => refuse(`Cannot write ${out}: ${messageOf(error)}`));
    note(`Wrote ${out}`);
  }
  return 0;
}
