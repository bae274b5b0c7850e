import { open } from "node:fs/promises";
import { join } from "node:path";
import { unescape as decodePercents } from "node:querystring";
import { fileURLToPath } from "node:url";
import { JobFailure, type ManifestFile, Refusal } from "#contract";
import { type Lake, UPLOAD_SCHEME } from "#lake";
import { allowedPath, type InputRoots } from "./access.ts";
import { listFiles, statInput } from "./listing.ts";

export interface Reach {
  lake: Lake;
  book: string;
  roots: InputRoots;
}

export interface SourceFile {
  path: string;
  /** The same however the file was reached, so that it counts once. */
  realPath: string;
  enginePath: string;
  /** From folders named `column=value` above it. */
  partitions: Record<string, string>;
  manifest: ManifestFile;
}

const OTHER_FORMATS: [signature: RegExp, name: string][] = [
  [/^504b0304/, "a workbook or a zip archive"],
  [/^d0cf11e0/, "an old Excel workbook"],
  [/^1f8b/, "gzipped"],
  [/^(fffe|feff)/, "UTF-16 text"],
];

export function isLocalPath(uri: string): boolean {
  return !/^([a-z][a-z\d+]*:\/\/|(upload|result|table):)/.test(uri);
}

/** Checks that a URI can be read, and gives it in the form in which it is stored: a path becomes absolute. */
export async function resolveUri(uri: string, reach: Reach): Promise<string> {
  if (uri.startsWith(UPLOAD_SCHEME)) {
    await locate(uri, reach);
    return uri;
  }
  const isFileUrl = uri.startsWith("file:///") && !/%2f|%00|%(?![\da-f]{2})/i.test(uri);
  if (!isFileUrl && !isLocalPath(uri)) {
    throw new Refusal("invalid_request", `${uri.split(":")[0]}: sources cannot be read yet. Give a path or an upload.`);
  }
  const path = await allowedPath(isFileUrl ? fileURLToPath(uri) : uri, reach.roots);
  await statInput(path);
  return path;
}

export async function locate(uri: string, { lake, book, roots }: Reach): Promise<SourceFile[]> {
  if (!uri.startsWith(UPLOAD_SCHEME)) {
    return (await listFiles(uri, roots)).map(({ path, realPath, name, bytes, modifiedAt }) => ({
      path,
      realPath,
      enginePath: path,
      partitions: partitionsOf(name),
      manifest: { name: path, bytes, modifiedAt },
    }));
  }
  const upload = await lake.uploads.find(book, uri);
  if (!upload) throw new Refusal("invalid_request", `The book "${book}" has no ${uri}. Upload the file to that book.`);
  const { file, ...manifest } = upload;
  const paths = { path: lake.files.path(file), realPath: file, enginePath: lake.files.enginePath(file) };
  return [{ ...paths, partitions: partitionsOf(upload.name), manifest }];
}

/** By content, since names and extensions cannot be relied on. */
export async function formatOf({ path, manifest }: SourceFile): Promise<"parquet" | "csv"> {
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(4), 0, 4, 0).finally(() => file.close());
  const other = OTHER_FORMATS.find(([signature]) => signature.test(buffer.toString("hex")));
  if (other) throw unreadable(manifest.name, `it is ${other[1]}. Save it as UTF-8 CSV or as Parquet.`);
  return buffer.toString("latin1") === "PAR1" ? "parquet" : "csv";
}

export function unreadable(fileName: string, why: string): JobFailure {
  return new JobFailure("unreadable_file", `Cannot read ${fileName}: ${why}`);
}

function partitionsOf(name: string): Record<string, string> {
  const pairs = join(name, "..")
    .split("/")
    .map((folder) => /^([^=]+)=(.*)$/.exec(folder))
    .filter((match) => match !== null)
    .map(([, column, value = ""]) => [column, value === "__HIVE_DEFAULT_PARTITION__" ? "" : decodePercents(value)]);
  return Object.fromEntries(pairs);
}
