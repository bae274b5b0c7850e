import { basename } from "node:path";

/**
 * Both engines read `{}[]*?\` as a pattern, each with its own escapes, and skip names that start with `.` or `_`.
 * In a URI, Sail also decodes `%41` and stops at `#`.
 */
export function isReadLiterally(path: string): boolean {
  return !/[{}[\]*?\\]/.test(path) && !/^[._]/.test(basename(path)) && !/:\/\/.*[%#]/s.test(path);
}

/** Sail writes a Delta table under `a b` into a new folder `a%20b`. It gets these characters right. */
export function isPlainPath(path: string): boolean {
  return /^[\w./=:+@,~-]+$/.test(path);
}
