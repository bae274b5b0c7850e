import type { Place } from "#storage";
import { createRecord } from "../files/records.ts";

/** Names of work that is not finished, so that a worker finds it without reading all that is. */
export class Pending {
  constructor(private readonly folder: Place) {}

  async add(name: string): Promise<void> {
    await createRecord(this.folder.child(name), {});
  }

  remove(name: string): Promise<void> {
    return this.folder.child(name).remove();
  }

  names(): Promise<string[]> {
    return this.folder.names(/^[^.]/);
  }
}
