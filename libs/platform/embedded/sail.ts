import { join } from "node:path";
import { temporaryFolder } from "./child.ts";
import { installed, SAIL } from "./packages.ts";
import { s3Environment } from "./s3.ts";
import { type EngineOptions, type Host, LOOPBACK, portOf, type Server, startServer } from "./server.ts";

const MIB = 1024 * 1024;
/** With its default of 8 MiB, Sail dies on a plan of about 400 operators. Only the pages that are used cost memory. */
const SAIL_STACK_BYTES = 256 * MIB;

/** Only sorts, joins and groups count against the pool, so scans and writers need the rest. */
function sailMemoryPool(memory: string): Record<string, string> {
  const bytes = Number.parseInt(memory, 10) * (memory.endsWith("g") ? 1024 * MIB : MIB);
  return { SAIL_RUNTIME__MEMORY_POOL__TYPE: "fair", SAIL_RUNTIME__MEMORY_POOL__FAIR__MAX_SIZE: String(bytes / 2) };
}

export async function startSail(host: Host, { url, memory }: EngineOptions = {}): Promise<Server> {
  const program = join(await installed(SAIL, host), "bin", "sail");
  const port = await portOf(url);
  const folder = temporaryFolder();
  return startServer(
    { name: "Sail", url: `sc://${LOOPBACK}:${port}`, port },
    [program, "spark", "server", "--ip", LOOPBACK, "--port", String(port)],
    {
      folder,
      logFile: join(host.logs, "sail.log"),
      env: {
        SAIL_RUNTIME__STACK_SIZE: String(SAIL_STACK_BYTES),
        TMPDIR: folder,
        ...(memory && sailMemoryPool(memory)),
        ...s3Environment(host.s3),
      },
    },
  );
}
