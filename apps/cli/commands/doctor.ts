import { type Config, type ConfigFlags, loadConfig } from "#config";
import { messageOf, Refusal } from "#contract";
import { findJava, findPython, findRedis, isInstalled, type PythonPackage, REDIS, SAIL, SPARK } from "#embedded";
import { layout } from "#lake";
import { handshake } from "#pipeline";
import type { Lifetime } from "../lifetime.ts";
import { loadJobTypes } from "../local/job-types.ts";
import { isEmbedded, openEngine, openLake } from "../local/parts.ts";
import { openQueue } from "../local/roles.ts";
import { print } from "../terminal/output.ts";

/** They write at once, since some stores honour `If-None-Match` only for one request at a time. */
const RIVAL_WRITERS = 10;

interface HealthCheck {
  name: string;
  /** Whether the configured set-up fails without it. */
  isNeeded: boolean;
  /** Says what it found, or throws with the remedy. */
  examine(): Promise<string>;
}

export async function doctor(lifetime: Lifetime, flags: ConfigFlags): Promise<number> {
  let exitCode = 0;
  for (const { name, isNeeded, examine } of healthChecks(await loadConfig(flags), lifetime)) {
    const [mark, finding] = await examine().then(
      (found) => ["✓", found],
      (error: unknown) => (isNeeded ? ["✗", messageOf(error)] : ["-", `Not needed now. ${messageOf(error)}`]),
    );
    if (mark === "✗") exitCode = 1;
    print(`${mark} ${name.padEnd(7)} ${finding}`);
  }
  return exitCode;
}

function healthChecks(config: Config, lifetime: Lifetime): HealthCheck[] {
  const { files } = openLake(config, lifetime);
  const scratch = layout.scratch();
  lifetime.defer(() => files.at(scratch).remove());
  const enginePackage = config.engine === "spark" ? SPARK : SAIL;
  const describe = (part: PythonPackage): string =>
    `${part.name} ${part.version}, ${isInstalled(part, config.cache) ? "in" : "to be installed on first use into"} ${config.cache}`;

  async function examineLake(): Promise<string> {
    const probe = files.at(scratch, "claim");
    const writes = Array.from({ length: RIVAL_WRITERS }, (_, writer) => probe.create(Buffer.from(String(writer))));
    const outcomes = await Promise.all(writes).catch((error: unknown) => {
      if (error instanceof Refusal) throw error;
      throw new Error(`${messageOf(error)}. Choose a folder that you can write to, with --home.`);
    });
    const winners = outcomes.filter(Boolean).length;
    if (winners > 1) {
      throw new Error(
        `${config.lake} let ${winners} writers create one file, so a period could be published twice. Use a store that honours If-None-Match.`,
      );
    }
    return `${config.lake} can be written`;
  }

  async function examineRedis(): Promise<string> {
    if (!config.redis) {
      const own = await findRedis();
      return own ? `${own.version}, from the PATH` : describe(REDIS);
    }
    const { host } = new URL(config.redis);
    const queue = openQueue({ redisUrl: config.redis, prefix: "cuadre", queueName: "doctor" }, lifetime);
    await queue.ping().catch(() => {
      throw new Error(`${host} does not answer. Start it or check REDIS_URL; unset that to use the embedded one.`);
    });
    return `${host} answers`;
  }

  async function examineEngine(): Promise<string> {
    if (isEmbedded(config) && !isInstalled(enginePackage, config.cache)) return describe(enginePackage);
    const engine = await openEngine(config, lifetime);
    await engine.ping();
    return `${await engine.withSession((spark) => handshake(spark, files, scratch))} answers, and writes to the lake`;
  }

  return [
    { name: "Node", isNeeded: true, examine: async () => process.versions.node },
    {
      name: "Python",
      isNeeded: isEmbedded(config) || !config.redis,
      examine: async () => (await findPython()).version,
    },
    { name: "Java", isNeeded: config.engine === "spark", examine: async () => (await findJava()).version },
    { name: "Lake", isNeeded: true, examine: examineLake },
    {
      name: "Jobs",
      isNeeded: true,
      examine: async () => (await loadJobTypes(config)).map(({ type }) => type).join(", "),
    },
    { name: "Redis", isNeeded: true, examine: examineRedis },
    { name: "Engine", isNeeded: true, examine: examineEngine },
  ];
}
