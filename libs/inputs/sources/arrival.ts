import { isLocalPath } from "#contract";
import { latestDeltaVersion } from "#lake";
import { isInBucket } from "#storage";
import type { SourceAccess } from "../layout.ts";
import { filesInBucket } from "./bucket.ts";
import { listFiles } from "./disk.ts";
import { resolveUri } from "./locate.ts";
import { SharePointPath } from "./sharepoint.ts";
import { resultNames } from "./tables.ts";

/**
 * Says why a source cannot be read yet, or nothing where it can. Files must have lain unchanged for `settleMs`, since
 * one that is still being copied looks like any other. A database, a catalog or another store is taken to be ready.
 */
export async function notYetArrived(
  given: string,
  period: string,
  settleMs: number,
  access: SourceAccess,
): Promise<string | undefined> {
  const uri = await resolveUri(given, access);
  if (uri.startsWith("result:")) {
    const { type } = resultNames(uri);
    const history = await access.lake.publications(access.book, type).read();
    return history.of(period).length > 0 ? undefined : `${type} has not published ${period}.`;
  }
  const files = await filesAt(uri, access);
  if (files?.length === 0) return `${uri} has no file.`;
  const isSettling = files?.some(({ modifiedAt = "" }) => Math.abs(Date.now() - Date.parse(modifiedAt)) < settleMs);
  return isSettling ? `${uri} was changed a moment ago, and may not be whole.` : undefined;
}

async function filesAt(uri: string, access: SourceAccess): Promise<{ modifiedAt?: string }[] | undefined> {
  const { storage } = access.lake;
  if (uri.startsWith("sharepoint://"))
    return (await new SharePointPath(uri, access).files()).map(({ manifest }) => manifest);
  if (!isLocalPath(uri) && !isInBucket(uri)) return undefined;
  if ((await latestDeltaVersion(storage.at(uri))) !== undefined) return undefined;
  return isLocalPath(uri)
    ? listFiles(uri, access)
    : (await filesInBucket(uri, storage)).map(({ manifest }) => manifest);
}
