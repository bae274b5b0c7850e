import { createHash } from "node:crypto";
import { z } from "zod";
import type { Place } from "#storage";
import type { LakeFiles } from "../files/files.ts";
import { layout } from "../files/layout.ts";
import { RecordType } from "../files/records.ts";
import { jobRecord } from "./records.ts";

/** It holds the whole job, so a repeat finishes a submission that was cut short. */
const jobClaim = z.object({ requestHash: z.string(), job: jobRecord });
export type JobClaim = z.output<typeof jobClaim>;
export const JOB_CLAIM = RecordType.of("job-key", jobClaim);

/** Each key is claimed once and for ever. */
export class IdempotencyKeys<Claim extends object> {
  constructor(
    private readonly files: LakeFiles,
    private readonly type: RecordType<Claim>,
  ) {}

  find(key: string): Promise<Claim | undefined> {
    return this.type.read(this.placeOf(key));
  }

  /** Gives the claim that holds the key: this one, or the one that came first. */
  async claim(key: string, claim: Claim): Promise<Claim> {
    return (await this.type.create(this.placeOf(key), claim)) ? claim : ((await this.find(key)) as Claim);
  }

  private placeOf(key: string): Place {
    return this.files.at(layout.idempotencyKey(createHash("sha256").update(key).digest("hex")));
  }
}
