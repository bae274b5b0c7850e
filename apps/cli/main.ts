import { CommanderError } from "commander";
import { messageOf, Refusal } from "#contract";
import { Lifetime, Stopped } from "./lifetime.ts";
import { createProgram } from "./program.ts";
import { note } from "./terminal/output.ts";

const EXIT = { failed: 1, refused: 2, stopped: 130 };

const lifetime = new Lifetime();
// A second signal finds no handler, and ends the process at once.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => lifetime.stop(new Stopped()));
// Whoever read the output has left, as `| head` does.
process.stdout.on("error", () => lifetime.stop(new Stopped()));

let exitCode: number | undefined;
try {
  await createProgram(lifetime, async (code) => {
    exitCode = await code;
  }).parseAsync();
} catch (error) {
  exitCode = report(lifetime.signal.aborted ? lifetime.signal.reason : error);
}
await lifetime.close();
// Exiting outright spares the wait for idle connections; a pipe must be drained first.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
process.exit(exitCode);

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.refused;
  if (error instanceof Stopped) return EXIT.stopped;
  note(messageOf(error));
  return error instanceof Refusal ? EXIT.refused : EXIT.failed;
}
