// Follows a Dockerfile with no Docker: each stage is a folder, and the commands run on this machine.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { CHECKOUT, folderWith } from "#test/files";
import { text } from "./files.ts";

// Without this, the inner npm would take the settings of the one that runs the tests.
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache))|NODE_ENV$)/.test(name)),
);

/** Gives the last stage's root, variables and entry point. What needs root, as apt and chown do, is left out. */
export async function buildImage(dockerfile, context) {
  const stages = {};
  let stage = null;
  for (const [, word, rest] of text(dockerfile).matchAll(/^([A-Z]+) (.*)$/gm)) {
    const words = rest.split(" ");
    if (word === "FROM") stage = stages[words.at(-1)] = { root: folderWith(), env: {} };
    if (word === "WORKDIR") {
      stage.cwd = join(stage.root, rest);
      mkdirSync(stage.cwd, { recursive: true });
    }
    if (word === "ENV") Object.assign(stage.env, Object.fromEntries(words.map((pair) => pair.split("="))));
    if (word === "ENTRYPOINT") stage.entrypoint = JSON.parse(rest).map((part) => part.replace(/^\//, `${stage.root}/`));
    if (word === "RUN" && !/^(apt-get|chown) /.test(rest)) {
      await promisify(execFile)("sh", ["-c", rest], { cwd: stage.cwd, env: { ...inherited, ...stage.env } });
    }
    if (word === "COPY") {
      const from = words[0].startsWith("--from=")
        ? stages[words.shift().slice("--from=".length)].root
        : join(CHECKOUT, context);
      const target = words.pop();
      for (const source of words) {
        const options = {
          recursive: true,
          verbatimSymlinks: true,
          filter: (path) => path !== join(CHECKOUT, "libs/spark-connect/gen"),
        };
        cpSync(join(from, source), join(stage.cwd, target, target.endsWith("/") ? basename(source) : ""), options);
      }
    }
  }
  return stage;
}
