import { once } from "node:events";
import net from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { cuadre, EXAMPLE } from "#test/cli";
import { folderWith } from "#test/files";
import { parts } from "#test/parts";

const DELAY_MS = 1_500;

test("a run waits for a Redis that is slow to answer", async () => {
  const { port, hostname } = new URL(parts.redis);
  const slow = net.createServer((client) => {
    const redis = net.connect(Number(port), hostname).on("error", () => {});
    client.on("error", () => {}).on("close", () => redis.destroy());
    setTimeout(() => client.pipe(redis).pipe(client), DELAY_MS);
  });
  await once(slow.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void slow.close());

  const url = Object.assign(new URL(parts.redis), { port: slow.address().port });
  const env = { REDIS_URL: url.href, SPARK_REMOTE: parts.sail };
  const { code, stderr } = await cuadre(folderWith(), ["run", ...EXAMPLE], env);
  expect(code, stderr).toBe(0);
});
