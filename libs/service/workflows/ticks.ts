import { CronExpressionParser } from "cron-parser";

/** The latest tick up to `now`, and the one after it. */
export function ticksOf(schedule: string, now: Date, timeZone: string): { last: Date; next: Date } {
  const from = (currentDate: Date): ReturnType<typeof CronExpressionParser.parse> =>
    CronExpressionParser.parse(schedule, { currentDate, tz: timeZone, hashSeed: "cuadre" });
  return {
    last: from(new Date(+now + 1))
      .prev()
      .toDate(),
    next: from(now).next().toDate(),
  };
}
