import { z } from "zod";
import { type ConfigFlags, loadConfig } from "#config";
import { findNamed, parseOrRefuse, refuse, resolvePeriod, unknownName } from "#contract";
import { describeJob } from "#definition";
import { findJobType } from "#submissions";
import type { Lifetime } from "../lifetime.ts";
import { openClient } from "../local/client.ts";
import { loadJobTypes } from "../local/job-types.ts";
import { buildRequest, type RequestFlags } from "../request.ts";
import { printInspection } from "../terminal/inspection.ts";
import { printJson } from "../terminal/output.ts";

type InspectFlags = ConfigFlags & RequestFlags & { as: string; rows: string; json?: boolean };

const rowsFlag = z.coerce.number("give a whole number").int("give a whole number").min(1).max(1000);

export async function inspect(lifetime: Lifetime, path: string, flags: InspectFlags): Promise<number> {
  const config = await loadConfig(flags);
  const rows = parseOrRefuse(rowsFlag, flags.rows, { at: ["--rows"] });
  const [type = "", ...rest] = flags.as.split(".");
  const jobType = describeJob(findJobType(await loadJobTypes(config), type));
  const names = jobType.inputs.map(({ name }) => name);
  const input = rest.length === 0 && names.length === 1 ? jobType.inputs[0] : findNamed(jobType.inputs, rest.join("."));
  if (!input) {
    const problem = rest.length === 0 ? `Give --as ${type}.INPUT.` : unknownName("input", rest.join("."), names);
    return refuse(`${problem} The inputs of ${type} are: ${names.join(", ")}.`);
  }

  const { request } = await buildRequest(type, { ...flags, input: [`${input.name}=${path}`] }, [jobType], {
    period: "previous",
  });
  const source = (typeof request.inputs === "string" ? undefined : request.inputs[input.name]) ?? path;
  const period = resolvePeriod(request.period, new Date(), config.timeZone);
  const { client } = await openClient(lifetime, flags, "read");
  const inspection = await client.json("POST /v1/inspections", {
    body: { type, input: input.name, source, book: request.book, period, rows },
  });
  if (flags.json) printJson(inspection);
  else printInspection(inspection);
  return inspection.error || inspection.badRows.length > 0 ? 1 : 0;
}
