import { counted, hasEnded, type JobStatus, type StepStatus } from "#contract";
import { note, printable, seconds } from "./output.ts";

const BAR_WIDTH = 24;
const CLEAR_LINE = "\r\u001b[2K";

/** Shows a job's progress until it ends: a bar on a terminal, and elsewhere a line for each step. */
export async function followJob(statuses: AsyncIterable<JobStatus>): Promise<JobStatus> {
  const { stderr } = process;
  const told = new Set<string>();
  const tellOnce = (line: string): void => {
    if (!told.has(line)) note(line);
    told.add(line);
  };
  try {
    for await (const status of statuses) {
      if (stderr.isTTY) stderr.write(CLEAR_LINE);
      else
        status.steps
          .filter(({ state }) => state === "succeeded")
          .map(describeStep)
          .forEach(tellOnce);
      if (hasEnded(status)) return status;
      if (status.error) tellOnce(`${status.error.message} Trying again…`);
      if (stderr.isTTY) stderr.write(bar(status).slice(0, (stderr.columns || 80) - 1));
    }
  } finally {
    if (stderr.isTTY) stderr.write(CLEAR_LINE);
  }
  throw new Error("Stopped before the job ended.");
}

function describeStep({ name, rows, durationMs = 0 }: StepStatus): string {
  return `  ✓ ${name} (${rows === undefined ? "" : `${counted(rows, "row")}, `}${seconds(durationMs)})`;
}

function bar({ progress, steps, state }: JobStatus): string {
  const running = steps.filter((step) => step.state === "running").map(({ name }) => name);
  const filled = "█".repeat(Math.round(progress * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
  return printable(`${filled} ${String(Math.round(progress * 100)).padStart(3)}%  ${running.join(", ") || state}`);
}
