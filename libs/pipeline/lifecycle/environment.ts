import type { Config } from "#config";
import type { JobDefinition } from "#definition";
import type { Engine } from "#engine";
import type { InputRoots } from "#inputs";
import type { Lake } from "#lake";
import type { Tracker } from "../compute/tracker.ts";
import type { Exclusively } from "../publish/lock.ts";
import type { JobLease } from "./lease.ts";

export interface Environment {
  definitions: readonly JobDefinition[];
  lake: Lake;
  engine: Engine;
  /** Where `engine` has no MLlib and was not chosen by the user: starts one that has. */
  startMllib?(): Promise<Engine>;
  rootsOf(book: string): InputRoots;
  connections: Config["connections"];
  limits: Config["limits"];
  anomalies: Config["anomalies"];
  exclusively: Exclusively;
}

export interface RunningJob extends Environment {
  definition: JobDefinition;
  lease: JobLease;
  tracker: Tracker;
  signal: AbortSignal;
}
