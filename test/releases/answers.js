// What is asked of a lake: of the release that made it once, and of today's Cuadre in every test run.
// A later release may add to an answer. Sentences are left out, so that they may be reworded.
import { paying, periodIn } from "./service.js";

const without = (object, ...names) =>
  Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));
const amountsIn = (text) => text.replace(/<style.*?<\/style>/gs, "").match(/-?\d[\d,]*\.\d\d\b/g) ?? [];

async function tablesOf({ send }, { id, tables }) {
  const texts = tables.map(async ({ name }) => [name, await send(`jobs/${id}/tables/${name}?format=csv`)]);
  return Object.fromEntries(await Promise.all(texts));
}

/** The first row of each table, explained. */
async function explanationsOf({ send }, { id, tables }, description) {
  const explained = {};
  for (const { name, key } of description.tables.filter((own) =>
    tables.some((table) => table.name === own.name && table.rows),
  )) {
    const [row] = (await send(`jobs/${id}/tables/${name}?limit=1`)).items;
    const query = new URLSearchParams(key.map((column) => ["key", `${column}=${row[column] ?? ""}`]));
    const { rows, conclusion } = await send(`jobs/${id}/tables/${name}/explain?${query}`);
    explained[name] = { rows, amounts: amountsIn(conclusion) };
  }
  return explained;
}

export async function jobsOf(service) {
  const { send } = service;
  const { items: types } = await send("job-types");
  const jobs = {};
  for (const job of (await send("jobs?book=default&limit=100")).items) {
    const status = { ...job, tables: job.tables.map((table) => without(table, "uri")) };
    jobs[job.id] = { status, tables: await tablesOf(service, job) };
    if (job.tables.length === 0) continue;
    const description = types.find(({ type }) => type === job.type);
    jobs[job.id].explained = await explanationsOf(service, job, description);
    jobs[job.id].hasReport = (await send(`jobs/${job.id}/report`)).blocks.length > 0;
  }
  return jobs;
}

async function filesOf({ send }, path, files) {
  const texts = files.map(async ({ name }) => [name, await send(`${path}/payment-files/${name}`)]);
  return Object.fromEntries(await Promise.all(texts));
}

export async function periodsOf(service) {
  const { send } = service;
  const periods = {};
  for (const status of (await send("books/default/periods")).items) {
    const { path } = periodIn(service, status.type, status.period);
    const approvals = status.approvals
      .filter(({ payment }) => payment)
      .map(async ({ correction, files }) => ({
        files: await filesOf(service, path, files),
        payments: await send(`${path}/payments?correction=${correction}&format=csv`),
        accounts: await send(`${path}/accounts?correction=${correction}&format=csv`),
        statements: [...new Set(amountsIn(await send(`${path}/statements?correction=${correction}`)))].sort(),
      }));
    periods[path] = { status, approvals: await Promise.all(approvals) };
  }
  return periods;
}

export async function recordsOf({ send }) {
  return {
    audit: (await send("books/default/audit?limit=100")).items,
    verification: await send("books/default/audit/verify"),
    year: await send("books/default/years/settlement/2026?format=csv"),
    workflowRuns: (await send("workflow-runs")).items,
  };
}

async function figuresOf(service, request) {
  const job = await service.run(request);
  return { error: job.error, published: job.published, summary: job.summary, tables: await tablesOf(service, job) };
}

/** Pays what was approved and not yet paid, approves what waited, and runs and pays the next month. */
export async function nextMonth(service, inputs) {
  const { operators, agents, kiosks } = inputs.accounts;
  const paid = {};
  for (const [type, period, format] of [
    ["compensation", "2026-01", "pain.001.001.03"],
    ["compensation", "2026-02", "pain.001.001.09"],
    ["commissions", "2026-03", "pain.001.001.09"],
  ]) {
    const { path, pay } = periodIn(service, type, period);
    paid[path] = await filesOf(service, path, await pay({ format }));
  }
  const waiting = (await periodIn(service, "compensation", "2026-03").approve()).state;

  const months = {};
  for (const [type, period, files, accounts] of [
    ["compensation", "2026-04", inputs.compensation, operators],
    ["settlement", "2026-04", inputs.nextSettlement, agents],
    ["commissions", "2026-04", inputs.commissions, kiosks],
    ["sustainability", "2026-04", inputs.nextSustainability],
    ["reconciliation", "2024-12", inputs.reconciliation],
  ]) {
    months[type] = await figuresOf(service, { type, period, inputs: files });
    if (!accounts) continue;
    const { path, close, pay } = periodIn(service, type, period);
    months[type].payment = (await close(paying(accounts))).approvals[0].payment;
    months[type].payments = await service.send(`${path}/payments?format=csv`);
    months[type].totals = (await pay()).map(({ payer, total }) => ({ payer, total }));
  }
  const march = { type: "settlement", period: "2026-03", inputs: inputs.settlement, correction: true };
  return { paid, waiting, months, secondCorrection: await figuresOf(service, march) };
}

/** These need Apache Spark. The model that the release stored scores the next month. */
export async function nextMonthOfModels(service, inputs) {
  const [{ id }] = (await service.send("jobs?type=delinquency")).items;
  const scored = await figuresOf(service, {
    type: "delinquency",
    period: "2024-12",
    inputs: inputs.delinquency,
    params: { model: id },
  });
  const grouped = await service.run({
    type: "segmentation",
    period: "2024-12",
    inputs: inputs.delinquency,
    params: { k: 3 },
  });
  return { scores: scored.tables.scores, published: [scored.published, grouped.published] };
}
