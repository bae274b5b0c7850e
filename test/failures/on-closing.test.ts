// Kills the API, or fills the disk, while a real month is proposed, approved and paid. The office then asks again.
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ibanOf } from "#test/closing";
import { deploy } from "./deployment.ts";
import { SEED, seeded } from "./faults.ts";

const ACCOUNTS = `operator,name,iban\nCLEARING,Clearing,${ibanOf(1)}\nBUS,Bus,${ibanOf(2)}\n`;
const STEPS = ["propose", "approve", "payment-files"];
const random = seeded(SEED);
let deployment = null;
let months = 0;

/** Each is given the step to cut short, and gives its answer or its error. */
const FAULTS = {
  async "the API is killed"(step) {
    const [api] = deployment.running("api");
    const answer = step().catch((error) => error);
    await sleep(random() * 250);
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
