import { spawn } from "node:child_process";
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

export interface Child {
  pid?: number;
  /** Resolves with the exit code, or null after a signal. */
  exited: Promise<number | null>;
  logTail(): string;
  stop(): Promise<void>;
}

export interface ChildOptions {
  logFile: string;
  /** From `temporaryFolder`. It is the child's working folder, and is deleted with it. */
  folder: string;
  env?: NodeJS.ProcessEnv;
}

/**
 * A watcher in the child's process group waits on a pipe from this process. The pipe closes even after `kill -9`,
 * and the watcher then ends the whole group.
 */
const WATCHED = `
exec 3<&0
( read -r _ <&3; rm -rf -- "$0"; kill -KILL 0 ) &
exec "$@" </dev/null 3<&-
`;

/** Settings of the user's own Python or Spark, which would mislead the embedded ones, and ours, which hold secrets. */
const FOREIGN = /^(PYTHON(PATH|HOME)|SPARK_.*|PYSPARK_.*|HADOOP_CONF_DIR|YARN_CONF_DIR|CUADRE_.*)$/;
const TAIL_LINES = 15;

export function temporaryFolder(): string {
  return mkdtempSync(join(tmpdir(), "cuadre-"));
}

/** Starts a program that cannot outlive this process. */
export function startChild(command: readonly string[], { logFile, folder, env }: ChildOptions): Child {
  mkdirSync(dirname(logFile), { recursive: true });
  const log = openSync(logFile, "w");
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !FOREIGN.test(name)));
  const child = spawn("/bin/sh", ["-c", WATCHED, folder, ...command], {
    cwd: folder,
    env: { ...inherited, ...env },
    detached: true,
    stdio: ["pipe", log, log],
  });
  closeSync(log);

  let isRunning = true;
  const killGroup = (): void => {
    try {
      if (isRunning && child.pid) process.kill(-child.pid, "SIGKILL");
    } catch {
      // The watcher got there first.
    }
  };
  const exited = new Promise<number | null>((resolve) => {
    const finish = (code: number | null): void => {
      killGroup();
      isRunning = false;
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
      resolve(code);
    };
    child.once("exit", finish).once("error", () => finish(null));
  });
  return {
    pid: child.pid,
    exited,
    logTail: () => readFileSync(logFile, "utf8").trimEnd().split("\n").slice(-TAIL_LINES).join("\n"),
    // The engines keep no state, and Redis appends each change to its file before it answers.
    stop: async () => {
      killGroup();
      await exited;
    },
  };
}
