import { createHash } from "node:crypto";
import { join } from "node:path";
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

/**
 * Each book claims a key once and for ever. The first book to use a key has it in the place that all books share, which
 * is the only one that earlier releases read and write. Any other book has it in a folder of its own.
 */
export class IdempotencyKeys<Claim extends JobClaim | { run: { book: string } }> {
  constructor(
    private readonly files: LakeFiles,
    private readonly type: RecordType<Claim>,
  ) {}

  async find(book: string, key: string): Promise<Claim | undefined> {
    const claim = (await this.type.read(this.placeOf(key, book))) ?? (await this.type.read(this.placeOf(key)));
    return claim && bookOf(claim) === book ? claim : undefined;
  }

  /** Gives the claim that holds the key in this claim's book: this one, or the one that came first. */
  async claim(key: string, claim: Claim): Promise<Claim> {
    const book = bookOf(claim);
    const first = (await this.find(book, key)) ?? (await this.claimAcrossBooks(key, claim));
    return bookOf(first) === book ? first : this.claimAt(this.placeOf(key, book), claim);
  }

  /** Only for keys that no caller can send. */
  claimAcrossBooks(key: string, claim: Claim): Promise<Claim> {
    return this.claimAt(this.placeOf(key), claim);
  }

  private async claimAt(place: Place, claim: Claim): Promise<Claim> {
    return (await this.type.create(place, claim)) ? claim : ((await this.type.read(place)) as Claim);
  }

  private placeOf(key: string, book = ""): Place {
    return this.files.at(layout.idempotencyKey(join(book, createHash("sha256").update(key).digest("hex"))));
  }
}

function bookOf(claim: JobClaim | { run: { book: string } }): string {
  return "job" in claim ? claim.job.status.book : claim.run.book;
}
