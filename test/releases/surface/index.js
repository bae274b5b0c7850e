// The public surface of a built checkout, one promise to a line. A line is a path of words, and then what holds of it.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { startService } from "../service.js";
import { exportsOf } from "./exports.js";
import { jobTypesOf, routesOf } from "./http.js";

const REQUIRED = " is required";

export async function surfaceOf(checkout, scratch, env) {
  const service = await startService(checkout, scratch, env);
  const asked = Promise.all([service.send("/openapi.json"), service.send("job-types")]);
  const [document, jobTypes] = await asked.finally(() => service.stop());
  // In a process of its own, so that the checkout's own modules are loaded, and not this one's.
  const inProcess = execFileSync(process.execPath, [join(import.meta.dirname, "in-process.js"), checkout], {
    encoding: "utf8",
  });
  const lines = [
    ...exportsOf(checkout),
    ...routesOf(document),
    ...jobTypesOf(jobTypes.items),
    ...inProcess.trim().split("\n"),
  ];
  return [...new Set(lines)].sort();
}

/** What a caller must give may only get less. All else may only get more. */
export function breaksBetween(before, after) {
  const [had, has] = [new Set(before), new Set(after)];
  const ownerOf = (line) => line.slice(0, -REQUIRED.length).replace(/ \S+$/, "");
  return [
    ...before.filter((line) => !has.has(line) && !line.endsWith(REQUIRED)).map((line) => `lost: ${line}`),
    ...after
      .filter((line) => line.endsWith(REQUIRED) && !had.has(line) && had.has(ownerOf(line)))
      .map((line) => `new: ${line}`),
  ];
}
