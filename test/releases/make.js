// `npm run release -- COMMIT`: builds that commit, and keeps a lake that it made and the surface that it has.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { jobsOf, nextMonth, nextMonthOfModels, periodsOf, recordsOf } from "./answers.js";
import { configure, fill, uploadInputs, workflowsOf } from "./fill.js";
import { fileOf } from "./releases.js";
import { startService } from "./service.js";
import { surfaceOf } from "./surface/index.js";
import { toListing } from "./surface/listing.js";

const [release] = process.argv.slice(2);
if (!/^[\da-f]{7,40}$/.test(release ?? "")) throw new Error("Name the released commit: npm run release -- COMMIT");
const scratch = mkdtempSync(join(tmpdir(), "cuadre-release-"));
const [checkout, home, later] = ["checkout", "home", "later"].map((name) => join(scratch, name));
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: "inherit" });

async function withService(folder, work, signal) {
  const service = await startService(checkout, folder);
  return work(service).finally(() => service.stop(signal));
}

async function makeLake() {
  configure(checkout, home);
  const inputs = await withService(home, (service) => uploadInputs(service, checkout, scratch));
  const receiver = createServer((_, response) => response.end()).listen(0, "127.0.0.1");
  await once(receiver, "listening");
  const url = `http://127.0.0.1:${receiver.address().port}`;
  const workflows = workflowsOf(inputs);
  configure(checkout, home, {
    workflows,
    webhooks: { told: { url, secret: "sixteen characters", books: ["default"] } },
  });
  const keyed = await withService(home, async (service) => {
    const requests = await fill(service, inputs, join(home, "lake"));
    while (readdirSync(join(home, "lake/cuadre.records/pending/follow-ups")).length > 0) await sleep(100);
    return requests;
  });
  receiver.close();

  configure(checkout, home, { workflows });
  async function askAndDie(service) {
    const answers = {
      jobs: await jobsOf(service),
      periods: await periodsOf(service),
      records: await recordsOf(service),
    };
    const taps = await service.send("uploads?name=taps.csv&book=late", {
      body: readFileSync(join(checkout, "examples/taps.csv")),
    });
    const body = { type: "compensation", period: "2026-03", book: "late", inputs: { validations: taps.uri } };
    return { ...answers, unfinished: (await service.send("jobs", { body })).id };
  }
  const answers = await withService(home, askAndDie, "SIGKILL");
  for (const name of ["lake", "cuadre.yaml", "commissions.mjs"])
    cpSync(join(home, name), join(later, name), { recursive: true });
  const next = await withService(later, async (service) => ({
    nextMonth: await nextMonth(service, inputs),
    nextMonthOfModels: await nextMonthOfModels(service, inputs),
  }));
  writeFileSync(join(home, "released.json"), JSON.stringify({ inputs, keyed, ...answers, ...next }, null, 1));
}

/** Sail notes a table's location in each commit, and nothing reads that. A path anywhere else is a fault. */
function removeLocalPaths(names) {
  const lake = readdirSync(join(home, "lake"), { recursive: true }).map((path) => join("lake", path));
  for (const path of [...names, ...lake].map((own) => join(home, own)).filter((own) => statSync(own).isFile())) {
    if (/_delta_log.*json$/.test(path)) writeFileSync(path, readFileSync(path, "utf8").replaceAll(home, ""));
    const found = [scratch, `${homedir()}/`, process.cwd()].find((local) => readFileSync(path).includes(local));
    if (found) throw new Error(`${path} holds the path ${found}.`);
  }
}

run(".", "git", "clone", "--quiet", ".", checkout);
run(checkout, "git", "checkout", "--quiet", release);
run(checkout, process.execPath, "scripts/setup.js");
for (const folder of [home, later, fileOf(release, ".")]) mkdirSync(folder, { recursive: true });
writeFileSync(fileOf(release, "surface.txt"), toListing(await surfaceOf(checkout, scratch)));
await makeLake();
const names = ["lake", "cuadre.yaml", "commissions.mjs", "released.json"];
removeLocalPaths(names);
run(home, "tar", "--numeric-owner", "-czf", fileOf(release, "home.tar.gz"), ...names);
// After a failure it stays, to be looked into.
rmSync(scratch, { recursive: true });
