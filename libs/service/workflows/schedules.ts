import { z } from "zod";
import { LOCAL_USER, Refusal, resolvePeriod } from "#contract";
import { FOLDER_NAME, type Lake, layout, RecordType } from "#lake";
import { ticksOf } from "./ticks.ts";
import type { Workflows } from "./workflows.ts";

const SCHEDULER = { ...LOCAL_USER, name: "schedule" };

const SCHEDULE = RecordType.of("schedule", z.object({ schedule: z.string(), timeZone: z.string(), since: z.int() }));

/** Every worker fires every tick, under one idempotency key, so a tick makes one run while any of them lives. */
export class Schedules {
  /** By workflow: the time up to which no tick is due. */
  private doneUntil?: Map<string, number>;

  constructor(
    private readonly workflows: Workflows,
    private readonly lake: Lake,
    private readonly timeZone: string,
  ) {}

  /** After a time with no worker, only the latest missed tick fires. */
  async fire(now = new Date()): Promise<void> {
    const { workflows, timeZone } = this;
    this.doneUntil ??= await this.register(now);
    for (const { name, schedule, period } of workflows.planned) {
      const tick = schedule === undefined ? undefined : ticksOf(schedule, now, timeZone).last;
      if (!tick || +tick <= Number(this.doneUntil.get(name))) continue;
      // The month is that of the tick's day, however late it fires.
      const request = { period: resolvePeriod(period, tick, timeZone) };
      await workflows.startForTick(name, request, SCHEDULER, tick).catch(unlessFired);
      this.doneUntil.set(name, +tick);
    }
  }

  /** Notes since when each schedule has stood, so that one that is new, changed or put back fires no earlier tick. */
  private async register(now: Date): Promise<Map<string, number>> {
    const { timeZone } = this;
    const folder = this.lake.files.at(layout.schedules);
    const standing = new Map<string, number>();
    for (const { name, schedule } of this.workflows.planned) {
      if (schedule === undefined) continue;
      const known = await SCHEDULE.read(folder.child(name));
      const isSame = known?.schedule === schedule && known.timeZone === timeZone;
      if (!isSame) await SCHEDULE.write(folder.child(name), { schedule, timeZone, since: +now });
      standing.set(name, isSame ? known.since : +now);
    }
    for (const name of await folder.names(FOLDER_NAME)) if (!standing.has(name)) await folder.child(name).remove();
    return standing;
  }
}

/** The tick has fired for another period, before the configuration changed. */
function unlessFired(error: unknown): void {
  if (!(error instanceof Refusal && error.code === "conflict")) throw error;
}
