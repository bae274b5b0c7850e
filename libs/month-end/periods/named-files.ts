import { isLocalPath, refuse } from "#contract";
import { listFiles, resolveUri, type SourceAccess } from "#inputs";
import { UPLOAD_SCHEME } from "#lake";
import { type Bytes, DiskPlace } from "#storage";

export interface NamedFile {
  name: string;
  bytes: number;
  content: Bytes;
}

/** An upload, a file, or every file below a folder, for what is not a table. */
export async function filesAt(given: string, access: SourceAccess): Promise<NamedFile[]> {
  const { lake, book } = access;
  const uri = await resolveUri(given, access);
  const upload = uri.startsWith(UPLOAD_SCHEME) && (await lake.uploads.find(book, uri));
  if (upload) return [{ name: upload.name, bytes: upload.bytes, content: lake.files.at(upload.file) }];
  if (!isLocalPath(uri)) refuse(`${given} cannot be read here. Upload the file, or give its path.`);
  const files = await listFiles(uri, access);
  if (files.length === 0) refuse(`${given} has no file. Check the path.`);
  return files.map(({ name, bytes, path }) => ({ name, bytes, content: new DiskPlace(path) }));
}
