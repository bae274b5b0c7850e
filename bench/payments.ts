// How closing and paying a month follow the number of payees, and the number of months before it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { composeIBAN } from "ibantools";
import { hasEnded, type ImportResult, type JobStatus, type PaymentFiles, periodOf } from "#contract";
import { type Host, startSail, startSpark } from "#embedded";
import { CUADRE, median, PEAK_MEMORY, secondsOf } from "./harness.ts";

const COMMISSIONS = fileURLToPath(new URL("../../examples/commissions/commissions.mjs", import.meta.url));
const STEPS = ["propose", "approve", "issue", "import"] as const;
const [LAST_MONTH, ROUNDS, RETURNED_ONE_IN] = [120, 3, 100];
const MEMORY_TARGET_MEGABYTES = 300;

type Seconds = Record<(typeof STEPS)[number], number>;

/** Everything goes through one service, as the example job type `commissions`. */
export async function benchmarkPayments(engine: string, scale: number, scratch: string, host: Host): Promise<void> {
  const [few, many] = [10_000, 100_000].map((payees) => Math.ceil(payees * scale)) as [number, number];
  const home = join(scratch, `payments-${engine}`);
  await mkdir(home);
  const [config, peakFile] = [join(home, "cuadre.yaml"), join(home, "peak")];
  await writeFile(config, JSON.stringify({ jobTypes: [COMMISSIONS] }));
  const server = await (engine === "sail" ? startSail : startSpark)(host);
  const flags = ["--port", "0", "--home", home, "--config", config, "--engine", server.url];
  const service = spawn(process.execPath, ["--import", PEAK_MEMORY, CUADRE, "up", ...flags], {
    env: { ...process.env, PEAK_MEMORY_FILE: peakFile },
    stdio: ["ignore", "pipe", "ignore"],
  });
  const exited = once(service, "exit");
  try {
    const [url = ""] = /http:\S+/.exec(String(await Promise.race([once(service.stdout, "data"), exited]))) ?? [];
    const [small, large, young, old] = await Promise.all([
      openBook(url, "small", few),
      openBook(url, "large", many),
      openBook(url, "young", few),
      openBook(url, "old", few),
    ]);
    for (const nextMonth of [small, large, young]) await nextMonth();
    console.log(`\npayments, ${engine}; medians of ${ROUNDS} months, taken in turns`);
    await compare(`${many.toLocaleString("en")} payees beside ${few.toLocaleString("en")}`, large, small);
    for (let month = 1; month < LAST_MONTH; month++) await old();
    await compare(
      `months from the ${LAST_MONTH}th beside those from the second, of ${few.toLocaleString("en")} payees`,
      old,
      young,
    );
  } finally {
    service.kill();
    await exited;
    await server.stop();
  }
  const megabytes = Number(await readFile(peakFile, "utf8")) / 1024;
  const verdict = megabytes <= MEMORY_TARGET_MEGABYTES ? "within" : "MISSES";
  console.log(`  Node held at most ${megabytes.toFixed(0)} MB (${verdict} ${MEMORY_TARGET_MEGABYTES})`);
}

async function compare(title: string, own: () => Promise<Seconds>, baseline: () => Promise<Seconds>): Promise<void> {
  const rounds: [Seconds, Seconds][] = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push([await own(), await baseline()]);
  console.log(`  ${title}`);
  for (const step of STEPS) {
    const [seconds, base] = [median(rounds.map(([one]) => one[step])), median(rounds.map(([, other]) => other[step]))];
    console.log(`    ${step}: ${seconds.toFixed(2)} s beside ${base.toFixed(2)} s, ${(seconds / base).toFixed(2)}×`);
  }
}

/** Gives a function that runs, closes and pays the book's next month, and imports a statement with every payment. */
async function openBook(url: string, book: string, payees: number): Promise<() => Promise<Seconds>> {
  async function send(path: string, body?: object | string): Promise<Response> {
    const sent =
      typeof body === "string"
        ? { body }
        : { body: JSON.stringify(body), headers: { "content-type": "application/json" } };
    const answer = await fetch(`${url}/v1/${path}`, body === undefined ? {} : { method: "POST", ...sent });
    if (!answer.ok) throw new Error(await answer.text());
    return answer;
  }
  const json = async <T>(path: string, body?: object | string): Promise<T> =>
    (await (await send(path, body)).json()) as T;
  const upload = async (name: string, text: string): Promise<string> =>
    (await json<{ uri: string }>(`uploads?book=${book}&name=${name}`, text)).uri;
  const csv = (head: string, row: (number: number) => string): string =>
    `${head}\n${Array.from({ length: payees }, (_, number) => row(number + 1)).join("\n")}\n`;
  const iban = (number: number): string | null =>
    composeIBAN({ countryCode: "DE", bban: String(number + 1).padStart(18, "0") });
  const accounts = await upload(
    "accounts.csv",
    csv(`kiosk,name,iban\n,Network,${iban(0)}`, (n) => `K${n},Kiosk ${n},${iban(n)}`),
  );

  let months = 0;
  return async () => {
    const period = new Date(Date.UTC(2010, months++)).toISOString().slice(0, 7);
    const path = `books/${book}/periods/commissions/${period}`;
    const sales = await upload(
      "sales.csv",
      csv("ticket,kiosk,sold_on,amount", (n) => `${n},K${n},${period}-15,${1_000 + (n % 997)}.40`),
    );
    let job = await json<JobStatus>("jobs", { book, type: "commissions", period, inputs: { sales } });
    while (!hasEnded(job)) job = await sleep(100).then(() => json<JobStatus>(`jobs/${job.id}`));
    if (job.error) throw new Error(job.error.message);

    const payment = { accounts, currency: "EUR", executionDate: periodOf(period).firstDayAfter };
    const propose = await secondsOf(() => json(`${path}/propose`, { payment }));
    const approve = await secondsOf(() => json(`${path}/approve`, {}));
    const issue = await secondsOf(() => json(`${path}/payment-files`, {}));
    const [file] = (await json<PaymentFiles>(`${path}/payment-files`, {})).items;
    const reply = statementOf(await (await send(`${path}/payment-files/${file?.name}`)).text(), payment.executionDate);
    const files = [await upload("statement.xml", reply)];
    const imported = await secondsOf(async () => {
      const { changed } = await json<ImportResult>(`books/${book}/bank-replies`, { files });
      if (changed !== payees) throw new Error(`The reply changed ${changed} of ${payees} payments.`);
    });
    return { propose, approve, issue, import: imported };
  };
}

/** The bank books each payment, and sends a few back, which the next month pays again. */
function statementOf(paymentFile: string, day: string): string {
  const entries = [...paymentFile.matchAll(/<EndToEndId>(\w+).*?"EUR">([\d.]+)/g)].map(([, id, amount], place) => {
    const isReturned = place % RETURNED_ONE_IN === 0;
    const booking = `<Amt Ccy="EUR">${amount}</Amt><CdtDbtInd>${isReturned ? "CRDT" : "DBIT"}</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts>`;
    const details = `<Refs><EndToEndId>${id}</EndToEndId></Refs>${isReturned ? "<RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf>" : ""}`;
    return `<Ntry>${booking}<BookgDt><Dt>${day}</Dt></BookgDt><NtryDtls><TxDtls>${details}</TxDtls></NtryDtls></Ntry>`;
  });
  const format = "urn:iso:std:iso:20022:tech:xsd:camt.054.001.08";
  return `<Document xmlns="${format}"><BkToCstmrDbtCdtNtfctn><Ntfctn>${entries.join("\n")}</Ntfctn></BkToCstmrDbtCdtNtfctn></Document>`;
}
