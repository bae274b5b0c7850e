import { createHash } from "node:crypto";
import type { Place } from "#storage";
import type { LakeFiles } from "../files/files.ts";
import { layout } from "../files/layout.ts";
import { createRecord, readRecord } from "../files/records.ts";

/** Idempotency keys. Each is claimed once and for ever. */
export class IdempotencyKeys {
  constructor(private readonly files: LakeFiles) {}

  find<Claim>(key: string): Promise<Claim | undefined> {
    return readRecord(this.placeOf(key));
  }

  /** Gives the claim that holds the key: this one, or the one that came first. */
  async claim<Claim extends object>(key: string, claim: Claim): Promise<Claim> {
    return (await createRecord(this.placeOf(key), claim)) ? claim : ((await this.find(key)) as Claim);
  }

  private placeOf(key: string): Place {
    return this.files.at(layout.idempotencyKey(createHash("sha256").update(key).digest("hex")));
  }
}
