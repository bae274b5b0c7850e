// Where the jobs that need MLlib run.
import type { Config } from "#config";
import { Engine, engineVersion, isSail } from "#engine";
import { Lifetime } from "../lifetime.ts";
import { isEmbedded, openEngine, type RestartOptions } from "./parts.ts";

const ANSWER_MS = 1_000;

/** Unless the user chose an engine, Apache Spark is started when the first such job comes, and then stays up. */
export function sparkOnDemand(
  config: Config,
  lifetime: Lifetime,
  restart: RestartOptions = { onRestart() {} },
): (() => Promise<Engine>) | undefined {
  if (config.isEngineChosen) return undefined;
  // Its place among the cleanups is taken now, so that it outlasts the worker that uses it.
  const own = new Lifetime();
  lifetime.defer(() => own.close());
  let starting: Promise<Engine> | undefined;
  return () => {
    starting ??= openEngine({ ...config, engine: "spark" }, own, restart).catch((error: unknown) => {
      starting = undefined;
      throw error;
    });
    return starting;
  };
}

/** An engine that does not answer gets the benefit of the doubt: the worker asks again. */
export async function engineWithoutMllib(config: Config): Promise<string | undefined> {
  if (isEmbedded(config)) return config.isEngineChosen && config.engine === "sail" ? "Sail" : undefined;
  const options = { signal: AbortSignal.timeout(ANSWER_MS) };
  const version = await new Engine(config.engine).withSession(engineVersion, options).catch(() => "");
  return isSail(version) ? version : undefined;
}
