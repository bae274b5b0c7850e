import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** `cuadre up` of a built checkout, in `folder`. Each API key is its holder's name. */
export async function startService(checkout, folder, env) {
  const child = spawn(process.execPath, [join(checkout, "bin/cuadre.js"), "up", "--port", "0"], {
    cwd: folder,
    env: {
      ...process.env,
      SPARK_REMOTE: "",
      REDIS_URL: "",
      NODE_EXTRA_CA_CERTS: "",
      CUADRE_LOG_LEVEL: "error",
      ...env,
    },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(child, "exit");
  const url = await new Promise((resolve, reject) => {
    child.stdout.on("data", (text) => /http:\/\/\S+/.test(text) && resolve(/http:\/\/\S+/.exec(text)[0]));
    ended.then(() => reject(new Error("The service did not start.")));
  });

  async function send(path, { as = "ada", body, key, method = body ? "POST" : "GET" } = {}) {
    const isJson = body && !Buffer.isBuffer(body);
    const headers = {
      authorization: `Bearer ${as}`,
      ...(body && { "content-type": isJson ? "application/json" : "application/octet-stream" }),
      ...(key && { "idempotency-key": key }),
    };
    const answer = await fetch(new URL(path, `${url}/v1/`), {
      method,
      headers,
      body: isJson ? JSON.stringify(body) : body,
    });
    const text = await answer.text();
    if (!answer.ok) throw new Error(`${method} ${path} answered ${answer.status}: ${text}`);
    return answer.headers.get("content-type").includes("json") ? JSON.parse(text) : text;
  }

  async function untilEnded(path) {
    for (; ; await sleep(50)) {
      const status = await send(path);
      if (!["queued", "running"].includes(status.state)) return status;
    }
  }

  return {
    send,
    untilEnded,
    run: async (body, key) => untilEnded(`jobs/${(await send("jobs", { as: "olga", body, key })).id}`),
    stop: (signal = "SIGTERM") => child.kill(signal) && ended,
  };
}

/** The steps of closing one period. An operator proposes and pays, and an approver decides. */
export function periodIn({ send }, type, period) {
  const path = `books/default/periods/${type}/${period}`;
  const propose = (body = {}) => send(`${path}/propose`, { as: "olga", body });
  const approve = () => send(`${path}/approve`, { as: "abel", body: { reason: "Agreed" } });
  return {
    path,
    propose,
    approve,
    close: (body) => propose(body).then(approve),
    reject: () => send(`${path}/reject`, { as: "abel", body: { reason: "Not yet" } }),
    reopen: () => send(`${path}/reopen`, { body: { reason: "Too soon" } }),
    pay: async (body = {}) => (await send(`${path}/payment-files`, { as: "olga", body })).items,
  };
}

export const paying = (accounts) => ({ payment: { accounts, currency: "EUR", executionDate: "2026-05-05" } });
