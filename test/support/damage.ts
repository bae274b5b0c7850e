// A book whose month is closed and paid, and ways to damage a copy of its lake.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { rides } from "../../libs/jobs/compensation/testing/taps.ts";
import { openBook } from "./book.ts";
import { ibanOf, paying, periodIn } from "./closing.ts";
import { folderWith } from "./files.ts";

/** The pass goes on into April. */
export const validations = rides("P", ["A", "B", "B"], { day: "2026-03-30" });
export const accounts = paying(
  ["CLEARING", "A", "B"].map((operator, at) => ({ operator, name: operator, iban: ibanOf(at + 1) })),
);

export function copyOf(root, engine, options) {
  const copy = folderWith();
  cpSync(root, copy, { recursive: true });
  return openBook(engine, { ...options, root: copy });
}

/** Gives a function that opens a new copy of a lake whose March has got this far. Its job runs once. */
export function marchThatIs(engine, stage) {
  let made = null;
  async function make() {
    const book = openBook(engine);
    const job = await book.run({ inputs: { validations } });
    const march = periodIn(book, "compensation");
    if (stage !== "published") await march.propose(accounts);
    if (stage === "paid") await march.approve();
    return { root: book.root, jobId: job.id, files: stage === "paid" ? await march.pay() : [] };
  }
  return async () => {
    made ??= make();
    const { root, ...rest } = await made;
    const book = copyOf(root, engine);
    return { book, march: periodIn(book, "compensation"), ...rest };
  };
}

export function filesIn(root, pattern) {
  return readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name))
    .filter((path) => pattern.test(path))
    .sort();
}

/** Each gives the function that restores the file. It is replaced, not changed, since Delta's may be the same file. */
export const DAMAGES = {
  lost: (path) => replace(path, () => undefined),
  truncated: (path) => replace(path, (content) => content.subarray(0, content.length >> 1)),
};

export function replace(path, change) {
  const content = readFileSync(path);
  const changed = change(content);
  rmSync(path);
  if (changed !== undefined) writeFileSync(path, changed);
  return () => writeFileSync(path, content);
}
