// The request that the form is making.
import type { InputSpec, JobRequest, JobStatus, JobTypeDescription } from "#contract";
import { nameKey } from "#wording";
import { upload } from "../../api.ts";
import type { Dropped } from "../../parts/drop.tsx";

/** A file of the reader's, or a source that the service can reach. */
export type Source = Dropped | { uri: string; path: string };

export interface InputDraft {
  sources: Source[];
  options: Omit<InputSpec, "uri">;
}

export type Draft = Pick<
  JobRequest,
  "type" | "period" | "book" | "params" | "opening" | "onBadRows" | "correction" | "allowRemoved" | "checks"
> & {
  inputs: Record<string, InputDraft>;
};

export const NO_INPUT: InputDraft = { sources: [], options: {} };

export function newDraft(type: string, book: string): Draft {
  const now = new Date();
  const period = new Date(Date.UTC(now.getFullYear(), now.getMonth() - 1)).toISOString().slice(0, 7);
  return { type, period, book, params: {}, onBadRows: "fail", correction: false, checks: [], inputs: {} };
}

export function draftOf({ manifest }: JobStatus): Draft {
  // Taking money back is allowed for one job at a time.
  const { dryRun: _, allowRemoved: _allowed, ...request } = manifest.request;
  const inputs = Object.entries(request.inputs).map(([name, { uri, ...options }]) => {
    const uris = [uri].flat();
    const files = manifest.inputs[name]?.files ?? [];
    const areUploads = files.length === uris.length && uris.every((one) => one.startsWith("upload:"));
    return [
      name,
      { options, sources: uris.map((one, place) => ({ uri: one, path: (areUploads && files[place]?.name) || one })) },
    ];
  });
  return { ...request, inputs: Object.fromEntries(inputs) };
}

/** Two files may have one name, and neither may then take the other's place. */
export function identityOf(source: Source): string {
  return "uri" in source ? source.uri : [source.path, source.file.size, source.file.lastModified].join();
}

/** The input that a file, or a folder around it, is named after, with or without a number. */
export function inputFor({ path }: Dropped, { inputs }: JobTypeDescription): string | undefined {
  const parts = path.split("/").map((part) => nameKey(part.replace(/\..*/, "").replace(/[-_ \d]+$/, "")));
  return (
    inputs.length === 1
      ? inputs[0]
      : inputs.find(({ name, aliases }) => [name, ...aliases].some((own) => parts.includes(nameKey(own))))
  )?.name;
}

const uploads = new WeakMap<File, Map<string, Promise<string>>>();

/** Each file is sent once to each book that it is wanted in. */
function uriOf(source: Source, book: string): Promise<string> | string {
  if ("uri" in source) return source.uri;
  const byBook = uploads.get(source.file) ?? new Map<string, Promise<string>>();
  const sending = byBook.get(book) ?? upload(source.file, book, source.path);
  uploads.set(source.file, byBook.set(book, sending));
  sending.catch(() => byBook.delete(book));
  return sending;
}

export async function specOf({ sources, options }: InputDraft, book: string): Promise<InputSpec> {
  return { ...options, uri: await Promise.all(sources.map((source) => uriOf(source, book))) };
}

export async function requestOf(draft: Draft, dryRun: boolean): Promise<JobRequest> {
  const given = Object.entries(draft.inputs).filter(([, { sources }]) => sources.length > 0);
  const specs = await Promise.all(given.map(async ([name, input]) => [name, await specOf(input, draft.book)]));
  return { ...draft, inputs: Object.fromEntries(specs), dryRun };
}
