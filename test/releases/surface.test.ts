// A program that was written against a release keeps working: the public surface may grow, and may not shrink.
import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { CHECKOUT, folderWith } from "#test/files";
import { parts } from "#test/parts";
import { fileOf, RELEASES } from "./releases.js";
import { breaksBetween, surfaceOf } from "./surface/index.js";
import { fromListing } from "./surface/listing.js";

/** The listing merges the kinds of a union, so what only a new kind must have looks like a new demand on the old ones. */
const OF_NEW_KINDS = ["new: export cuadre Node .of is required"];

let today = [];
beforeAll(async () => {
  today = await surfaceOf(CHECKOUT, folderWith(), { SPARK_REMOTE: parts.sail, REDIS_URL: parts.redis });
});

test.each(RELEASES)("all that release %s promised is still there", (release) => {
  const promised = fromListing(readFileSync(fileOf(release, "surface.txt"), "utf8"));
  expect(promised).toContain("command cuadre run --dry-run");
  expect(breaksBetween(promised, today).filter((line) => !OF_NEW_KINDS.includes(line))).toEqual([]);
});

test.each([
  "export cuadre defineJob",
  "export cuadre/spark DataFrame .join (0) takes DataFrame",
  "command cuadre run --dry-run",
  "route POST /v1/jobs body .period takes string",
  "route GET /v1/jobs/{id} 200 application/json .published gives boolean",
  "code columns_changed",
  "setting .limits .uploadBytes",
  "metric cuadre_jobs_total label state",
  "job compensation table transfers .amount gives decimal(18,2)",
])("the loss of `%s` is a break", (line) => {
  expect(
    breaksBetween(
      today,
      today.filter((other) => other !== line),
    ),
  ).toEqual([`lost: ${line}`]);
});

test("a new field is growth, unless a request must now have it", () => {
  const body = "route POST /v1/jobs body";
  expect(
    breaksBetween(today, [...today, `${body} .extra`, `${body} .extra .part`, `${body} .extra .part is required`]),
  ).toEqual([]);
  expect(breaksBetween(today, [...today, `${body} .extra is required`])).toEqual([`new: ${body} .extra is required`]);
});
