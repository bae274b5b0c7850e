// What a person waits for once a job has run: an explanation, a report, a page and a comparison.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import type { JobStatus } from "#contract";
import { Engine } from "#engine";
import { sum } from "#spark-connect";
import { CUADRE, cuadre, median, secondsOf } from "./harness.ts";

const ROUNDS = 3;
const QUESTIONS = {
  "explain a pass": "tables/by_pass/explain?key=pass_id=1000007",
  "explain an operator": "tables/by_operator/explain?key=operator=TITSA",
  "the report": "report",
  "the report of one operator": "report?filter=operator=TITSA",
  "the same over a week": "report?filter=operator=TITSA&filter=from=2026-03-09&filter=to=2026-03-15",
  "a page of the ledger": "tables/ledger?limit=50",
  "compare by_pass with itself": "compare/{id}?table=by_pass",
};

/** `args` run a compensation job. The baseline is one bare sum over its ledger. */
export async function measureQuestions(args: string[], engineUrl: string, scratch: string): Promise<void> {
  const settings = ["--engine", engineUrl, "--home", join(scratch, "questions")];
  const job: JobStatus = JSON.parse(await cuadre(["run", ...args, ...settings, "--json"]));
  const ledger = String(job.tables.find(({ name }) => name === "ledger")?.uri);
  const scan = (): Promise<unknown> =>
    new Engine(engineUrl).withSession((spark) =>
      spark.read.format("delta").load(ledger).groupBy("operator").agg(sum("movement")).collect(),
    );
  const baseline = await medianOf(scan);
  console.log(`  bare sum of the ledger by operator: ${baseline.toFixed(2)} s`);

  const service = spawn(process.execPath, [CUADRE, "up", "--port", "0", ...settings], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  try {
    const [url] = /http:\S+/.exec(String(await once(service.stdout, "data"))) ?? [];
    for (const [name, path] of Object.entries(QUESTIONS)) {
      let bytes = 0;
      const seconds = await medianOf(async () => {
        const answer = await fetch(`${url}/v1/jobs/${job.id}/${path.replace("{id}", job.id)}`);
        const text = await answer.text();
        if (!answer.ok) throw new Error(text);
        bytes = text.length;
      });
      console.log(
        `  ${name}: ${seconds.toFixed(2)} s, ${(seconds / baseline).toFixed(2)}×; ${Math.ceil(bytes / 1000)} kB`,
      );
    }
  } finally {
    service.kill();
    await once(service, "exit");
  }
}

async function medianOf(work: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < ROUNDS; round++) times.push(await secondsOf(work));
  return median(times);
}
