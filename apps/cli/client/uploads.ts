import { type InputSpec, type JobRequest, type JobTypeDescription, Refusal, urisOf } from "#contract";
import { inputsIn, isLocalPath, listFiles } from "#inputs";
import type { HttpClient } from "./http.ts";

/** Uploads the request's local files, and gives the request with their URIs in place of the paths. */
export async function withUploads(
  request: JobRequest,
  jobType: JobTypeDescription,
  client: HttpClient,
): Promise<JobRequest> {
  const { inputs, book } = request;
  if (typeof inputs === "string" && !isLocalPath(inputs)) return request;

  const upload = async (path: string): Promise<string[]> => {
    const uris: string[] = [];
    for (const file of await listFiles(path, "anywhere")) uris.push(await client.upload(book, file.name, file.path));
    if (uris.length === 0) throw new Refusal("invalid_request", `${path} has no file. Check the path.`);
    return uris;
  };
  const uploaded: Record<string, InputSpec> = {};
  const byName = typeof inputs === "string" ? await inputsIn(inputs, jobType.inputs) : inputs;
  for (const [name, given] of Object.entries(byName)) {
    const spec = typeof given === "string" ? { uri: given } : given;
    const uris: string[] = [];
    for (const uri of urisOf(spec)) uris.push(...(isLocalPath(uri) ? await upload(uri) : [uri]));
    uploaded[name] = { ...spec, uri: uris };
  }
  return { ...request, inputs: uploaded };
}
