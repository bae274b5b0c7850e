import { z } from "zod";
import type { Place } from "#storage";
import { RecordType } from "../files/records.ts";

const PENDING = RecordType.of("pending", z.object({}));

/** Names of work that is not finished, so that a worker finds it without reading all that is. */
export class Pending {
  constructor(private readonly folder: Place) {}

  async add(name: string): Promise<void> {
    await PENDING.create(this.folder.child(name), {});
  }

  remove(name: string): Promise<void> {
    return this.folder.child(name).remove();
  }

  names(): Promise<string[]> {
    return this.folder.names(/^[^.]/);
  }
}
