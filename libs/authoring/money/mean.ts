import { abs, type Column } from "#spark-connect";
import { withSignOf } from "./percent.ts";

/** A whole `total` over `count`, rounded half away from zero, with no float between. */
export function roundedMean(total: Column, count: Column): Column {
  return withSignOf(total, abs(total).times(2).plus(count).div(count.times(2)));
}
