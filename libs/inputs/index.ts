export type { InputRoots } from "./access.ts";
export { inputsIn, listFiles } from "./listing.ts";
export { isLocalPath, type Reach, resolveUri } from "./locate.ts";
export { META } from "./rows.ts";
export { openSource, requireUnchanged, type Source } from "./source.ts";
