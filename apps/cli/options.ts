// The flags that several commands share.
import type { Command } from "commander";

export type ExitWith = (code: Promise<number>) => Promise<void>;

export const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];
export const READ_FLAG = "--read <[input.]option=value>";
export const READ_HELP = "how to read the inputs, as in dateOrder=dmy or validations.columns.pass_id=card; repeatable";

export function withSettings(command: Command): Command {
  return command
    .option("--home <dir>", "where the lake and logs are kept (default: ./.cuadre)")
    .option("--engine <engine>", "sail, spark or sc://host:port (default: sail)")
    .option("--config <file>", "YAML settings (default: ./cuadre.yaml, if it exists)")
    .option("--profile <name>", "a profile of that file");
}

export function withKey(command: Command): Command {
  return command.option("--api-key <key>", "for the service; CUADRE_API_KEY keeps it out of the list of processes");
}

export function withSource(command: Command): Command {
  return withKey(withSettings(command)).option("--url <url>", "ask a running service instead of reading the lake");
}
