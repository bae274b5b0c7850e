// What an office has left in a lake after some months. Every input is an upload, so no record holds a machine's path.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { composeIBAN } from "ibantools";
import { paying, periodIn } from "./service.js";

const ROLES = { olga: "operator", abel: "approver", ada: "admin" };
const SAMPLES = { settlement: 0.01, reconciliation: 0.02, sustainability: 0.02, delinquency: 0.08 };
const TAPS = `pass_id,price,transaction_id,validated_at,operator
P1,10.00,1,2026-01-05 08:00:00,BUS
P1,10.00,2,2026-01-20 08:00:00,TRAM
P1,10.00,4,2026-02-03 08:00:00,BUS
P2,33.33,5,2026-02-10 08:00:00,TRAM
P2,33.33,6,2026-03-10 08:00:00,FERRY
P1,10.00,7,2026-03-11 08:00:00,FERRY
P2,33.33,8,2026-04-02 08:00:00,BUS
P3,7.01,9,2026-04-03 08:00:00,TRAM
`;
const LATE_TAP = "P1,10.00,3,2026-01-25 08:00:00,TRAM\n";

const iban = (number) => composeIBAN({ countryCode: "DE", bban: String(number + 1).padStart(18, "0") });
const accountsOf = (header, parties) =>
  `${header},name,iban\n${parties.map((party, at) => `${party},Titular nº ${at},${iban(at)}\n`).join("")}`;

/** With the release's own example job type, which stands for a program that was written against it. */
export function configure(checkout, folder, more) {
  cpSync(join(checkout, "examples/commissions/commissions.mjs"), join(folder, "commissions.mjs"));
  const apiKeys = Object.entries(ROLES).map(([name, role]) => {
    const hash = `sha256:${createHash("sha256").update(name).digest("hex")}`;
    return { name, role, hash, books: ["*"], decrypt: role === "admin" };
  });
  const encryptionKey = Buffer.alloc(32, "a key for tests ").toString("base64");
  const settings = { home: ".", apiKeys, encryptionKey, jobTypes: ["./commissions.mjs"], ...more };
  writeFileSync(join(folder, "cuadre.yaml"), JSON.stringify(settings, null, 2));
}

/** Gives each job type's inputs, as uploads. */
export async function uploadInputs({ send }, checkout, scratch) {
  const upload = async (name, text) => (await send(`uploads?name=${name}`, { body: Buffer.from(text) })).uri;
  const texts = {};
  for (const [type, scale] of Object.entries(SAMPLES)) {
    const flags = ["--out", type, "--scale", String(scale), "--format", "csv"];
    execFileSync(process.execPath, [join(checkout, "bin/cuadre.js"), "generate", type, ...flags], { cwd: scratch });
    const joined = (folder) =>
      readdirSync(folder)
        .map((name, at) => readFileSync(join(folder, name), "utf8").replace(at > 0 ? /^.*\n/ : "", ""))
        .join("");
    texts[type] = Object.fromEntries(
      readdirSync(join(scratch, type)).map((name) => [name, joined(join(scratch, type, name))]),
    );
  }
  const { settlement, sustainability } = texts;
  const inApril = (text) => text.replaceAll("2026-03-31", "2026-03-30").replaceAll("2026-03-", "2026-04-");
  const agents = settlement.contract_parties.match(/[FJ],\d{9}/g).map((person) => `,${person}`);
  const companies = settlement.contracts.match(/^\d+/gm).map((company) => `${company},,`);
  Object.assign(texts, {
    early: { validations: TAPS },
    compensation: { validations: TAPS + LATE_TAP },
    broken: { validations: `${TAPS + LATE_TAP}P9,oops,1,2026-03-01 08:00:00,BUS\n` },
    // The first accrual was a mistake, so its agent is to give money back.
    correctedSettlement: { ...settlement, accruals: settlement.accruals.replace(/\n.*/, "") },
    nextSettlement: { ...settlement, accruals: inApril(settlement.accruals) },
    nextSustainability: { ...sustainability, marcas: inApril(sustainability.marcas) },
    commissions: { sales: readFileSync(join(checkout, "examples/commissions/sales.csv"), "utf8") },
    accounts: {
      operators: accountsOf("operator", ["CLEARING", "BUS", "TRAM", "FERRY"]),
      agents: accountsOf("company,person_type,person", [...new Set([...companies, ...agents])]),
      kiosks: accountsOf("kiosk", ["", "Airport", "Harbour"]),
    },
  });
  const inputs = {};
  for (const [group, files] of Object.entries(texts)) {
    inputs[group] = {};
    for (const [name, text] of Object.entries(files)) inputs[group][name] = await upload(`${name}.csv`, text);
  }
  return inputs;
}

export function workflowsOf({ reconciliation, delinquency }) {
  const jobs = {
    invoices: { type: "reconciliation", inputs: reconciliation },
    groups: { type: "segmentation", inputs: delinquency, params: { k: 3 }, after: ["invoices"] },
  };
  return { billing: { schedule: "0 6 29 2 *", jobs } };
}

/** Gives the requests that were sent with an idempotency key. */
export async function fill(service, inputs, lake) {
  const { operators, agents, kiosks } = inputs.accounts;
  const keyed = [];
  async function run(type, period, more, state = "succeeded") {
    const body = { type, period, inputs: inputs[type], ...more };
    const key = `request-${keyed.length}`;
    const job = await service.run(body, key);
    if (job.state !== state) throw new Error(`${type} ${period} has ${job.state}: ${job.error?.message}`);
    keyed.push({ path: "jobs", body, key, id: job.id });
    return job.id;
  }

  const [january, february, march] = ["01", "02", "03"].map((month) =>
    periodIn(service, "compensation", `2026-${month}`),
  );
  await run("compensation", "2026-01", { inputs: inputs.early });
  await january.close(paying(operators));
  await january.pay();
  await january.close({ jobs: [await run("compensation", "2026-01", { correction: true })], ...paying(operators) });
  await january.pay({ correction: 1 });
  await run("compensation", "2026-02", { params: { ledger: false } });
  await february.propose();
  await run("compensation", "2026-02");
  await february.propose();
  await february.reject();
  await february.close();
  await february.reopen();
  await february.close(paying(operators));
  const checks = [{ table: "transfers", rule: "range", column: "amount", max: "1", severity: "warning" }];
  await run("compensation", "2026-03", { dryRun: true, checks });
  await run("compensation", "2026-03", { inputs: inputs.broken }, "failed");
  await run("compensation", "2026-03", { inputs: inputs.broken, onBadRows: "quarantine" });
  await march.propose(paying(operators));

  const payroll = periodIn(service, "settlement", "2026-03");
  await run("settlement", "2026-03");
  await payroll.close(paying(agents));
  await payroll.pay({ format: "pain.001.001.03" });
  const corrected = await run("settlement", "2026-03", { inputs: inputs.correctedSettlement, correction: true });
  await payroll.close({ jobs: [corrected], ...paying(agents) });

  await run("commissions", "2026-03");
  await periodIn(service, "commissions", "2026-03").close(paying(kiosks));

  for (const system of ["CLAN", "MIDAS"]) await run("sustainability", "2026-03", { params: { systems: [system] } });
  // A table that is made again gets commits of another kind.
  rmSync(join(lake, "default/sustainability"), { recursive: true });
  await run("sustainability", "2026-03", { params: { systems: ["FCI"] } });
  await periodIn(service, "sustainability", "2026-03").close();

  await run("delinquency", "2024-11");
  const workflow = { path: "workflows/billing/runs", body: { period: "2024-11" }, key: "workflow-1" };
  const { id } = await service.send(workflow.path, { ...workflow, as: "olga" });
  const { state, jobs } = await service.untilEnded(`workflow-runs/${id}`);
  if (state !== "succeeded") throw new Error(`The workflow has ${state}: ${JSON.stringify(jobs)}`);
  return [...keyed, { ...workflow, id }];
}
