// Writes docs/reference from the job types' definitions.
import { writeFileSync } from "node:fs";
import { describeJob } from "#definition";
import { jobTypes } from "#jobs";
import { asMarkdown } from "../dist/apps/cli/reference.js";

for (const job of jobTypes) writeFileSync(`docs/reference/${job.type}.md`, asMarkdown(describeJob(job)));
