import { col } from "#spark-connect";

export const MOMENTS = ["opening", "closing"] as const;

export type Moment = (typeof MOMENTS)[number];

export const hasTapInPeriod = col("closing_pass_taps").gt(col("opening_pass_taps"));
