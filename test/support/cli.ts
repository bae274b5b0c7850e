import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { CHECKOUT } from "./files.ts";

export const TAPS = join(CHECKOUT, "examples/taps.csv");
export const EXAMPLE = ["compensation", "--period", "2026-03", "--input", `validations=${TAPS}`];

/** Without the developer's own services and key, or extra certificates, which Node would parse at every start. */
export const PLAIN_ENV = {
  ...process.env,
  SPARK_REMOTE: "",
  REDIS_URL: "",
  CUADRE_API_KEY: "",
  NODE_EXTRA_CA_CERTS: "",
};

/** Starts the built command in `cwd`. `ended` gives its exit code and output. */
export function start(cwd, args, env = {}) {
  const child = spawn(process.execPath, [join(CHECKOUT, "bin/cuadre.js"), ...args], {
    cwd,
    env: { ...PLAIN_ENV, ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));
  onTestFinished(async () => {
    child.kill("SIGTERM");
    await ended;
  });
  return { child, output, ended };
}

export const cuadre = (cwd, args, env) => start(cwd, args, env).ended;

export async function json(cwd, args, env) {
  const { stdout, stderr } = await cuadre(cwd, [...args, "--json"], env);
  if (stdout === "") throw new Error(stderr);
  return JSON.parse(stdout);
}

export async function serve(cwd, command = "up", env = {}) {
  const service = start(cwd, [command, "--port", "0"], env);
  await expect.poll(() => service.output.stdout || service.output.stderr).toMatch(/Cuadre is up/);
  return { ...service, url: /http:\/\/\S+/.exec(service.output.stdout)[0] };
}

const processes = () =>
  execFileSync("ps", ["-A", "-o", "pid=,ppid=,pgid=,stat="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , , state]) => !state.startsWith("Z"));

/** Each embedded part leads a process group. Gives a function that lists what is still alive in those groups. */
export function watchChildren(parentId) {
  const groups = processes()
    .filter(([, parent]) => Number(parent) === parentId)
    .map(([id]) => id);
  return () => processes().filter(([, , group]) => groups.includes(group));
}
