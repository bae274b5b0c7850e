import { existsSync } from "node:fs";
import { join } from "node:path";
import { type InputSpec, isLocalPath, type JobRequest, type JobTypeDescription, Refusal, urisOf } from "#contract";
import { inputsIn, listFiles } from "#inputs";
import { DELTA_LOG } from "#lake";
import type { HttpClient } from "./http.ts";

/** Uploads the request's local files, and gives the request with their URIs in place of the paths. */
export async function withUploads(
  request: JobRequest,
  jobType: JobTypeDescription,
  client: HttpClient,
): Promise<JobRequest> {
  const { inputs, book } = request;
  if (typeof inputs === "string" && !isLocalPath(inputs)) return request;

  const byName = typeof inputs === "string" ? await inputsIn(inputs, jobType.inputs) : inputs;
  const uploaded: Record<string, InputSpec> = {};
  for (const [name, given] of Object.entries(byName)) uploaded[name] = await uploadSource(given, book, client);
  return { ...request, inputs: uploaded };
}

export async function uploadSource(given: InputSpec | string, book: string, client: HttpClient): Promise<InputSpec> {
  const spec = typeof given === "string" ? { uri: given } : given;
  const uris = urisOf(spec).filter((uri) => !isUploaded(uri));
  for (const file of await filesOf(urisOf(spec).filter(isUploaded)))
    uris.push(await client.upload(book, file.name, file.path));
  return { ...spec, uri: uris };
}

/** A Delta table is read where it lies, since its log could name any file of the service's. */
function isUploaded(uri: string): boolean {
  return isLocalPath(uri) && !existsSync(join(uri, DELTA_LOG));
}

/** Each file once, as a lone run reads them. Names are kept apart, since two equal uploads would count as one. */
async function filesOf(paths: string[]): Promise<{ name: string; path: string }[]> {
  const files = new Map<string, { name: string; path: string }>();
  for (const [position, start] of paths.entries()) {
    const listed = await listFiles(start, { roots: "anywhere" });
    if (listed.length === 0) throw new Refusal("invalid_request", `${start} has no file. Check the path.`);
    for (const { realPath, name, path } of listed)
      files.set(realPath, { path, name: paths.length > 1 ? `${position + 1}/${name}` : name });
  }
  return [...files.values()];
}
