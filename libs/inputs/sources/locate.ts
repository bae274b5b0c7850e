import { fileURLToPath } from "node:url";
import { isLocalPath, Refusal } from "#contract";
import { UPLOAD_SCHEME } from "#lake";
import { DiskPlace, isInBucket } from "#storage";
import type { Reading, SourceAccess } from "../layout.ts";
import { allowedPath, requireAllowedUri } from "./access.ts";
import { filesInBucket } from "./bucket.ts";
import { listedFile } from "./changes.ts";
import { databaseOf, databaseTable } from "./database.ts";
import { listFiles, statInput } from "./disk.ts";
import { type FileOrTable, partitionsOf, type SourceFile } from "./kinds.ts";
import { SharePointPath } from "./sharepoint.ts";
import { catalogTable, deltaTable, publishedResult, resultNames, tableNameParts } from "./tables.ts";
import { requireNoPattern, throughEngine } from "./through-engine.ts";

interface Scheme {
  takes(uri: string): boolean;
  /** The book's own uploads and results need no input root. */
  isBooksOwn?: boolean;
  /** Refuses what is sure to fail, without calling an outside system. */
  check?(uri: string, access: SourceAccess): unknown;
  find(uri: string, reading: Reading): Promise<FileOrTable[]>;
}

const startingWith = (prefix: string) => (uri: string) => uri.startsWith(prefix);

const THROUGH_ENGINE: Scheme = { takes: () => true, check: requireNoPattern, find: throughEngine };

const SCHEMES: Scheme[] = [
  {
    takes: startingWith(UPLOAD_SCHEME),
    isBooksOwn: true,
    check: uploadedFile,
    find: async (uri, reading) => [await uploadedFile(uri, reading)],
  },
  {
    takes: startingWith("result:"),
    isBooksOwn: true,
    check: resultNames,
    find: async (uri, reading) => [await publishedResult(uri, reading)],
  },
  {
    takes: startingWith("table:"),
    check: (uri) => tableNameParts(uri.slice("table:".length)),
    find: async (uri, reading) => [catalogTable(uri, reading)],
  },
  { takes: startingWith("db://"), check: databaseOf, find: async (uri, reading) => [databaseTable(uri, reading)] },
  {
    takes: startingWith("sharepoint://"),
    check: (uri, access) => new SharePointPath(uri, access),
    find: (uri, reading) => new SharePointPath(uri, reading).files(),
  },
  {
    takes: isInBucket,
    async find(uri, reading) {
      const table = await deltaTable(uri, reading);
      return table ? [table] : filesInBucket(uri, reading.lake.storage);
    },
  },
];

/** Checks that a URI may be read, and gives it in the form in which it is stored: a path becomes absolute. */
export async function resolveUri(uri: string, access: SourceAccess): Promise<string> {
  if (uri.startsWith("file://") || isLocalPath(uri)) {
    const path = await allowedPath(isLocalPath(uri) ? uri : pathOf(uri), access);
    await statInput(path);
    return path;
  }
  const { isBooksOwn, check } = schemeOf(uri);
  if (!isBooksOwn) requireAllowedUri(uri, access);
  await check?.(uri, access);
  return uri;
}

/** The roots are checked again, since links and settings may have changed while the job waited. */
export async function locate(given: string, reading: Reading): Promise<FileOrTable[]> {
  const uri = await resolveUri(given, reading);
  if (!isLocalPath(uri)) return schemeOf(uri).find(uri, reading);
  const table = await deltaTable(uri, reading);
  if (table) return [table];
  return (await listFiles(uri, reading)).map(({ path, realPath, name, ...facts }) => ({
    identity: realPath,
    partitions: partitionsOf(name),
    shortName: name,
    ...listedFile(new DiskPlace(path), facts),
  }));
}

function schemeOf(uri: string): Scheme {
  return SCHEMES.find(({ takes }) => takes(uri)) ?? THROUGH_ENGINE;
}

function pathOf(fileUrl: string): string {
  if (fileUrl.startsWith("file:///") && !/%2f|%00|%(?![\da-f]{2})/i.test(fileUrl)) return fileURLToPath(fileUrl);
  throw new Refusal("invalid_request", `${fileUrl} names no file here. Give a path, or file:///folder/name.`);
}

async function uploadedFile(uri: string, { lake, book }: SourceAccess): Promise<SourceFile> {
  const upload = await lake.uploads.find(book, uri);
  if (!upload) throw new Refusal("invalid_request", `The book "${book}" has no ${uri}. Upload the file to that book.`);
  const { file, ...manifest } = upload;
  const kept = { place: lake.files.at(file), enginePath: lake.files.enginePath(file) };
  return { ...kept, identity: file, partitions: partitionsOf(upload.name), shortName: upload.name, manifest };
}
