import type { PeriodStatus } from "#contract";

export type PeriodName = Pick<PeriodStatus, "book" | "type" | "period">;

export function pathOf({ book, type, period }: PeriodName): PeriodName {
  return { book, type, period };
}
