// A folder whose files and folders are named after a job's inputs.
import { join } from "node:path";
import { findNamed, isLocalPath, type Named, nameKey, Refusal, refuse } from "#contract";
import { isInBucket } from "#storage";
import type { SourceAccess } from "../layout.ts";
import { folderEntries, statInput } from "./disk.ts";
import { isLitter } from "./kinds.ts";
import { resolveUri } from "./locate.ts";
import { SharePointPath } from "./sharepoint.ts";

const EXTENSIONS = /(\.[^.]*)?(\.gz|\.zip)?$/i;
/** What follows an input's name in `accruals_2.csv` or `accruals (part 2).csv`. */
const CONTINUATION = /^\(?(parte?)?[\d.()]+$/;

/** Each input's path, by the input's own name. */
export async function inputsIn(folder: string, inputs: readonly Named[]): Promise<Record<string, string>> {
  if (!(await statInput(folder)).isDirectory()) throw notAFolder(folder, "is a file", inputs);
  return byInput(folder, await folderEntries(folder), inputs);
}

/** The same for a folder on a disk, in a bucket or in SharePoint, within the book's roots. */
export async function inputsAt(
  given: string,
  inputs: readonly Named[],
  access: SourceAccess,
): Promise<Record<string, string>> {
  const uri = await resolveUri(given, access);
  if (isLocalPath(uri)) return inputsIn(uri, inputs);
  if (uri.startsWith("sharepoint://")) return byInput(uri, await new SharePointPath(uri, access).entries(), inputs);
  if (!isInBucket(uri)) throw notAFolder(uri, "cannot be listed", inputs);
  const entries = await access.lake.storage.inBucket(uri).entries();
  return byInput(
    uri,
    entries.filter((entry) => !isLitter(entry)),
    inputs,
  );
}

function byInput(folder: string, entries: string[], inputs: readonly Named[]): Record<string, string> {
  const pathOf = (entry: string): string =>
    isLocalPath(folder) ? join(folder, entry) : `${folder.replace(/\/+$/, "")}/${entry}`;
  const inputOf = (entry: string): Named | undefined => findNamed(inputs, entry.replace(EXTENSIONS, ""));
  const found: Record<string, string> = {};
  for (const entry of entries) {
    const input = inputOf(entry);
    if (input && found[input.name]) refuse(`${folder} holds ${input.name} twice. Remove one, or name the one to read.`);
    if (input) found[input.name] = pathOf(entry);
  }
  // A file that went unread would give a job that succeeds without it.
  for (const entry of entries.filter((other) => !inputOf(other))) {
    for (const { name, aliases } of inputs) {
      const key = nameKey(entry.replace(EXTENSIONS, ""));
      const endings = [name, ...aliases]
        .map(nameKey)
        .flatMap((own) => (key.startsWith(own) ? key.slice(own.length) : []));
      if (!found[name] && endings.length > 0) {
        refuse(`Is ${pathOf(entry)} the input ${name}? If so, name it ${name}; if not, move it out.`);
      }
      if (endings.some((ending) => CONTINUATION.test(ending))) {
        refuse(
          `Is ${pathOf(entry)} more of ${name}? If so, put its files in a folder named ${name}; if not, move it out.`,
        );
      }
    }
  }
  return found;
}

function notAFolder(uri: string, why: string, inputs: readonly Named[]): Refusal {
  return new Refusal("invalid_request", `${uri} ${why}, so say which input it is: ${inputs[0]?.name}=${uri}`);
}
