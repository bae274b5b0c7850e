// Loaded into a real worker. It names each moment of a job to the test, and holds the job there until told to go on.
import { setTimeout as sleep } from "node:timers/promises";
import { DeltaCopy } from "../../dist/libs/lake/delta/copy.js";
import { Tracker } from "../../dist/libs/pipeline/compute/tracker.js";
import { DiskPlace } from "../../dist/libs/platform/storage/index.js";

/** Long enough for a query to reach the engine. */
const UNDER_WAY_MS = 8;
const waiting = new Map();
let count = 0;
process.on("message", (number) => waiting.get(number)());
process.on("disconnect", () => process.exit(1));

function reach(moment) {
  return new Promise((resolve) => {
    waiting.set(++count, resolve);
    process.send({ moment, number: count });
  });
}

async function during(moment, work) {
  await Promise.allSettled([work, sleep(UNDER_WAY_MS).then(() => reach(moment))]);
  return work;
}

function wrap({ prototype }, name, around) {
  const original = prototype[name];
  prototype[name] = function (...args) {
    return around(this, (...changed) => original.apply(this, changed), ...args);
  };
}

wrap(Tracker, "step", (_, step, name, signal, work) =>
  step(name, signal, (running) => (name === "publish" ? work(running) : during(`in the step ${name}`, work(running)))),
);

wrap(DiskPlace, "create", async (file, create, content) => {
  if (file.location.includes("_delta_log")) return create(content);
  const { kind, versions, publishedAt } = JSON.parse(content);
  if (["attempt", "publish", "end"].includes(kind)) await reach(`before the decision to ${kind}`);
  if (publishedAt) await reach("before the publication's record");
  if (versions) await reach("before the receipt");
  return create(content);
});

// Tables are copied side by side. Here they take turns, so that there is a moment between their commits.
let turn = Promise.resolve();
let copies = 0;
wrap(DeltaCopy, "write", (_, save, ...args) => {
  const isFirst = copies++ === 0;
  const copy = turn.then(async () => {
    await reach(isFirst ? "before the first table's commit" : "between the tables' commits");
    return isFirst ? during("in the first table's commit", save(...args)) : save(...args);
  });
  const done = copy
    .catch(() => {})
    .then(() => {
      if (turn === done) copies = 0;
    });
  turn = done;
  return copy;
});
