// Kills the API, or fills the disk, while a real month is proposed, approved and paid, and while its payment comes back
// and is paid again. The office then asks again.
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ibanOf } from "#test/closing";
import { statement } from "../../libs/month-end/payables/replies/testing/write.ts";
import { deploy } from "./deployment.ts";
import { SEED, seeded } from "./faults.ts";

const ACCOUNTS = `operator,name,iban\nCLEARING,Clearing,${ibanOf(1)}\nBUS,Bus,${ibanOf(2)}\n`;
const STEPS = ["propose", "approve", "payment-files"];
const random = seeded(SEED);
let deployment = null;
let months = 0;

/** Each is given the step to cut short, and gives its answer or its error. */
const FAULTS = {
  async "the API is killed"(step, withinMs = 250) {
    const [api] = deployment.running("api");
    const answer = step().catch((error) => error);
    await sleep(random() * withinMs);
    await api.kill();
    await deployment.start("api", api.port);
    return answer;
  },
  "the disk is full": (step) => onFullDisk(step, 0),
  // Room for a step's own record, and none for its audit entry.
  "the disk is nearly full": (step) => onFullDisk(step, 4096),
};

async function onFullDisk(step, roomBytes) {
  deployment.disk.fill(roomBytes);
  const answer = await step().catch((error) => error);
  deployment.disk.free();
  if (answer instanceof Error) expect(answer.message).toMatch(/^503 .*is full/);
  return answer;
}

beforeAll(async () => {
  deployment = await deploy({ hasSmallDisk: true });
  await Promise.all(["api", "worker"].map((role) => deployment.start(role)));
});
afterAll(() => deployment?.stop());

const rounds = Array.from({ length: process.env.CHAOS ? 4 : 1 });
const cases = rounds.flatMap(() => Object.keys(FAULTS).flatMap((fault) => STEPS.map((step) => [fault, step])));

test.for(cases)("%s during %s, and the month is paid once", async ([fault, faulty], { skip }) => {
  skip(fault.includes("disk") && !deployment.disk, "only root can mount a small disk to fill");
  const { call, post, upload, ended } = deployment;
  const period = `${2000 + ++months}-03`;
  const validations = await upload(
    `pass_id,price,transaction_id,validated_at,operator\n${period},${months}.01,1,${period}-05 08:00:00,BUS\n`,
  );
  const job = await ended((await post("jobs", { type: "compensation", period, inputs: { validations } })).id);
  expect(job.error).toBeNull();
  const path = `books/default/periods/compensation/${period}`;
  const payment = { accounts: await upload(ACCOUNTS), currency: "EUR", executionDate: `${period}-31` };
  const stepsTaken = ({ state, approvals }) =>
    ["open", "proposed", "closed"].indexOf(state) + (approvals[0]?.files.length ?? 0);

  for (const [done, name] of STEPS.entries()) {
    const step = () => post(`${path}/${name}`, name === "propose" ? { payment } : {});
    const answer = name === faulty ? await FAULTS[fault](step) : await step();
    const isTaken = stepsTaken(await call(path)) > done;
    // Only a killed API may leave its caller in doubt.
    if (!(answer instanceof Error) || !fault.includes("killed")) expect(isTaken).toBe(!(answer instanceof Error));
    if (!isTaken) await step();
  }

  const { items: files } = await post(`${path}/payment-files`);
  expect(files).toMatchObject([{ payments: 1, total: `${months}.01` }]);
  expect((await call(path)).approvals).toMatchObject([{ files }]);
  const { items: entries } = await call(`books/default/audit?period=${period}`);
  expect(entries.map(({ action }) => action)).toEqual(["pay", "approve", "propose"]);
  if (fault === "the disk is full")
    expect(await onFullDisk(() => call(`${path}/statements?format=json`), 0)).toBeInstanceOf(Error);
});

test("the audit of all those months verifies", async () => {
  expect(await deployment.call("books/default/audit/verify")).toMatchObject({ problems: [], entries: 3 * months });
  console.log(`${months} faults in closing, seed ${SEED}`);
});

/** Two processes take the step at once. One of them may be refused. */
async function inRace(step) {
  const [one, other] = [deployment.running("api")[0], await deployment.start("api")];
  const answers = await Promise.all([one, other].map((api) => step(api).catch((error) => error)));
  await other.kill();
  const [refusal] = answers.filter((answer) => answer instanceof Error);
  if (refusal) expect(refusal.message).toMatch(/^409 /);
  return answers.find((answer) => answer !== refusal);
}

const troubles = rounds.flatMap(() => [...Object.keys(FAULTS), "two APIs race"]);

test.for(troubles)("%s at each step after a payment comes back, and it is paid once", async (fault, { skip }) => {
  skip(fault.includes("disk") && !deployment.disk, "only root can mount a small disk to fill");
  const { call, post, upload, ended } = deployment;
  const book = `returns-${++months}`;
  const validations = await upload(
    "pass_id,price,transaction_id,validated_at,operator\nP,10.01,1,2026-03-05 08:00:00,BUS\n",
    book,
  );
  await ended((await post("jobs", { book, type: "compensation", period: "2026-03", inputs: { validations } })).id);
  const payment = { accounts: await upload(ACCOUNTS, book), currency: "EUR", executionDate: "2026-04-07" };
  for (const name of STEPS)
    await post(`books/${book}/periods/compensation/2026-03/${name}`, name === "propose" ? { payment } : {});
  const path = `books/${book}/payments/compensation`;
  const latest = async () => (await call(path)).items.at(-1);
  const notice = await upload(statement([{ id: (await latest()).id, amount: "10.01", returned: "AC04" }]), book);
  const adjustments = await upload("operator,amount,reason\nBUS,-0.01,Fee\n", book);
  const reason = "The office says so";
  const run = (more) => [
    ["propose", `${path}/runs/propose`, () => ({ payment, ...more })],
    ["approve", `${path}/runs/approve`],
    ["pay", `${path}/runs/payment-files`],
  ];
  const steps = [
    ["import", `books/${book}/bank-replies`, () => ({ files: [notice] })],
    ["hold", `${path}/hold`, () => ({ payee: "BUS", reason })],
    ["release", `${path}/release`, () => ({ payee: "BUS" })],
    ...run({ adjustments }),
    ["void", `${path}/void`, ({ messageId }) => ({ messageId, reason })],
    ...run(),
    ["mark", `${path}/mark`, ({ id }) => ({ id, state: "confirmed", reason })],
  ];
  const actions = async () =>
    (await call(`books/${book}/audit`)).items
      .map(({ action }) => action)
      .reverse()
      .slice(STEPS.length);

  for (const [done, [, route, bodyOf]] of steps.entries()) {
    const isCalm = !process.env.CHAOS && (done + months) % 4 > 0;
    const body = bodyOf?.(await latest());
    const step = (api) => post(route, body, {}, api);
    const answer = await (isCalm ? step() : (FAULTS[fault] ?? inRace)(step, 600));
    const isTaken = (await actions()).length > done;
    if (!(answer instanceof Error) || !fault.includes("killed"))
      expect(isTaken, route).toBe(!(answer instanceof Error));
    if (!isTaken) await step();
  }

  expect(await actions()).toEqual(steps.map(([action]) => action));
  expect((await call(path)).items.map(({ amount, state }) => `${amount} ${state}`)).toEqual([
    "10.01 returned",
    "10.00 voided",
    "10.00 confirmed",
  ]);
  expect((await call(`${path}/balances`)).items).toMatchObject([{ adjusted: "-0.01", paid: "10.00", owed: "0.00" }]);
  expect(await call(`books/${book}/audit/verify`)).toMatchObject({ problems: [] });
});
