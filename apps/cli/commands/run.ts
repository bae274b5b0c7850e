import { type ConfigFlags, loadConfig } from "#config";
import { describeJob } from "#definition";
import { prepareDownloads } from "../download.ts";
import type { Lifetime } from "../lifetime.ts";
import { Home } from "../local/home.ts";
import { loadJobTypes } from "../local/job-types.ts";
import { runAlone } from "../local/lone-run.ts";
import { buildRequest } from "../request.ts";
import { note } from "../terminal/output.ts";
import { conclude, type JobFlags, submit } from "./submit.ts";

export async function run(
  lifetime: Lifetime,
  type: string | undefined,
  flags: JobFlags & ConfigFlags,
): Promise<number> {
  const config = await loadConfig(flags);
  const { request, jobType } = await buildRequest(type, flags, (await loadJobTypes(config)).map(describeJob));
  await prepareDownloads(flags);

  const home = new Home(config.home, lifetime);
  const url = await home.takeOrFindService();
  if (url) {
    note(`Sending the job to the service that is up in this home, at ${url}.`);
    return submit(lifetime, type, { ...flags, url, wait: true });
  }
  const { status, reader } = await runAlone(request, config, home, lifetime);
  return conclude(status, jobType, reader, flags);
}
