import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { parts } from "#test/parts";
import { JobQueue, PATIENT_ANSWER_MS } from "./producer.ts";

function open(answerMs) {
  const queue = new JobQueue({ redisUrl: parts.redis, prefix: "producer", queueName: "unused" }, answerMs);
  onTestFinished(() => queue.close());
  return queue;
}

test("a command waits for a slow answer, where a service gives up", async () => {
  const slow = sleep(1_200, "answer");
  const waited = open(PATIENT_ANSWER_MS).ask(slow);
  await expect(open().ask(slow)).rejects.toThrow("Redis does not answer");
  expect(await waited).toBe("answer");
});

test("an answer that came while the process stood still is not late", async () => {
  const queue = open();
  await queue.ping();
  await new Promise((resolve) => setImmediate(resolve));
  const answer = queue.ping();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 900);
  await expect(answer).resolves.toBeUndefined();
});
