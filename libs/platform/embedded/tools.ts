import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { Refusal } from "#contract";

export interface Tool {
  command: string;
  version: string;
}

const MIN_PYTHON_MINOR = 10;
const MIN_JAVA = 17;
const MIN_REDIS = 6.2;

/** Null where the command is missing or fails. */
async function outputOf(command: string, ...args: string[]): Promise<string | null> {
  return promisify(execFile)(command, args, { timeout: 30_000 }).then(
    ({ stdout, stderr }) => stdout + stderr,
    () => null,
  );
}

export async function findPython(): Promise<Tool> {
  const chosen = process.env.CUADRE_PYTHON;
  let problem = chosen ? `CUADRE_PYTHON (${chosen}) does not run` : "none is on the PATH";
  for (const command of chosen ? [chosen] : ["python3", "python"]) {
    const [, version, minor] = /Python (3\.(\d+)\S*)/.exec((await outputOf(command, "--version")) ?? "") ?? [];
    if (version === undefined) continue;
    if (Number(minor) < MIN_PYTHON_MINOR) problem = `${command} is ${version}`;
    else if ((await outputOf(command, "-c", "import ensurepip, venv")) === null) problem = `${command} lacks venv`;
    else return { command, version };
  }
  throw new Refusal(
    "unavailable",
    `The embedded engine and Redis are installed with Python 3.${MIN_PYTHON_MINOR} or later, but ${problem}. ` +
      "Install it (apt install python3 python3-venv, or brew install python), or set CUADRE_PYTHON.",
  );
}

export async function findJava(): Promise<Tool> {
  const { JAVA_HOME } = process.env;
  const command = JAVA_HOME ? join(JAVA_HOME, "bin", "java") : "java";
  const [, version] = /version "([^"]+)"/.exec((await outputOf(command, "-version")) ?? "") ?? [];
  if (version !== undefined && Number.parseInt(version, 10) >= MIN_JAVA) return { command, version };
  throw new Refusal(
    "unavailable",
    `Apache Spark needs Java ${MIN_JAVA} or later, but ${command} ${version ? `is ${version}` : "does not run"}. ` +
      "Install it (apt install openjdk-17-jre-headless, or brew install openjdk@17), or use --engine sail.",
  );
}

export async function findRedis(): Promise<Tool | undefined> {
  const [, version] = /v=([\d.]+)/.exec((await outputOf("redis-server", "--version")) ?? "") ?? [];
  return version && Number.parseFloat(version) >= MIN_REDIS ? { command: "redis-server", version } : undefined;
}
