import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Refusal } from "#contract";
import type { S3Settings } from "#storage";
import { type Child, type ChildOptions, startChild } from "./child.ts";

export const LOOPBACK = "127.0.0.1";

export interface Server extends Child {
  name: string;
  url: string;
}

/** Where embedded parts are installed and keep their logs, and how they tell the user of a slow start. */
export interface Host {
  cache: string;
  logs: string;
  /** Where given, the engines are set up to read and write S3. */
  s3?: S3Settings;
  notify(message: string): void;
}

export interface Restart {
  /** Of a server that has stopped, whose clients should find the new one in its place. */
  url?: string;
}

export interface EngineOptions extends Restart {
  /** As in `4g`. */
  memory?: string;
}

const POLL_MS = 10;
/** Spark fetches Delta's jars on its first start. */
const START_LIMIT_MS = 600_000;

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export async function portOf(url?: string): Promise<number> {
  return url ? Number(new URL(url).port) : freePort();
}

export async function startServer(
  { name, url, port }: { name: string; url: string; port: number },
  command: readonly string[],
  options: ChildOptions,
): Promise<Server> {
  const child = startChild(command, options);
  const deadline = Date.now() + START_LIMIT_MS;
  let hasExited = false;
  void child.exited.then(() => {
    hasExited = true;
  });
  while (!(await isListening(port))) {
    if (hasExited || Date.now() > deadline) {
      await child.stop();
      throw new Refusal("unavailable", `${name} did not start. The end of ${options.logFile}:\n${child.logTail()}`);
    }
    await sleep(POLL_MS);
  }
  return { ...child, name, url };
}

function isListening(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
