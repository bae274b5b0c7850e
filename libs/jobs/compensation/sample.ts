import type { SampleOptions } from "#definition";
import {
  type Column,
  callFunction,
  col,
  concat,
  type DataFrame,
  lit,
  named,
  type SparkSession,
  when,
} from "#spark-connect";
import { Dice, digits } from "../sampling.ts";
import { isType } from "./rules/index.ts";

export const SAMPLE_PERIOD = "2026-03";

const TAPS = 10_000;
const TAPS_PER_PASS = 20;
const MARCH_FIRST_SECONDS = Date.UTC(2026, 2, 1) / 1000;
const SECONDS_PER_DAY = 86_400;
const HOURS_BY_DEMAND = [6, 7, 7, 7, 8, 8, 8, 9, 10, 11, 12, 13, 14, 14, 15, 15, 16, 17, 18, 18, 19, 19, 20, 21, 22];

export function fromMarchFirst(seconds: Column): Column {
  return callFunction("timestamp_seconds", seconds.plus(MARCH_FIRST_SECONDS)).cast("timestamp_ntz");
}

/** A month of an invented network: three operators, all three pass types, transfers and cancellations. */
export function sampleTaps(spark: SparkSession, { scale, seed }: SampleOptions): DataFrame {
  const taps = Math.ceil(TAPS * scale);
  const tap = new Dice(seed, col("id"));
  const pass = new Dice(seed, col("pass"));
  const seconds = tap
    .roll("day", 31)
    .times(SECONDS_PER_DAY)
    .plus(tap.oneOf("hour", HOURS_BY_DEMAND).times(3600))
    .plus(tap.roll("second", 3600));

  return spark
    .range(taps)
    .withColumn("pass", tap.roll("pass", Math.ceil(taps / TAPS_PER_PASS)))
    .withColumns({
      pass_type: pass.oneOf("type", ["period", "period", "period", "trips", "wallet"]),
      operator: tap.oneOf("operator", ["BUS", "BUS", "BUS", "TRAM", "TRAM", "FERRY"]),
    })
    .select(
      ...named({
        pass_id: concat(lit("P"), digits(col("pass"), 10)),
        price: when(isType("period"), pass.oneOf("price", ["38.00", "30.00", "19.95"]))
          .when(isType("trips"), "25.00")
          .cast("decimal(18,2)"),
        transaction_id: col("id").cast("string"),
        validated_at: fromMarchFirst(seconds),
        operator: col("operator"),
        passengers: when(tap.chance("cancelled", 1), -1).when(tap.chance("group", 8), 2).otherwise(1),
        pass_type: col("pass_type"),
        trips_included: when(isType("trips"), 30),
        fare: when(isType("wallet"), tap.oneOf("fare", ["0.75", "1.05", "1.35"])).cast("decimal(18,2)"),
        is_transfer: tap.chance("transfer", 10),
        seller: pass.oneOf("seller", ["BUS", "TRAM", "KIOSKS"]),
        product: when(isType("period"), "MONTH").when(isType("trips"), "30 TRIPS").otherwise("WALLET"),
        sold_at: fromMarchFirst(pass.roll("sold", 5 * SECONDS_PER_DAY).negate()),
        line: concat("operator", lit(" "), tap.roll("line", 4).plus(1).cast("string")),
      }),
    );
}
