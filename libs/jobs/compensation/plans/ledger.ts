// One window per pass keeps a running column for each of its operators. Each tap's row then holds the whole pass, so
// it can be split, after the tap and before it, with no further sort.
import { fromCents, pick, splitWithinRow, toCents, total } from "#money";
import {
  type Column,
  callFunction,
  coalesce,
  col,
  type DataFrame,
  explode,
  length,
  lit,
  max,
  min,
  named,
  rowNumber,
  sequence,
  sum,
  unionAll,
  Window,
  when,
} from "#spark-connect";
import {
  APPEARANCE_ORDER,
  MAX_PASSENGERS,
  movementOf,
  PRICE_LIMIT,
  signedFare,
  TAP_ORDER,
  tripsOf,
  tripsUsedBy,
  valueToShare,
  type Weighting,
  walletEntitlement,
  weightOf,
} from "../rules/index.ts";
import { type Counter, runningSums } from "./packed-sums.ts";

/** Passes with a like number of operators. Each band has its own plan, so one crowded pass does not widen all. */
export interface Band {
  fewestOperators: number;
  mostOperators: number;
  hasWallets: boolean;
  hasTripsPasses: boolean;
  /** Whether any pass had taps before the period. */
  hasOpenings: boolean;
  mostTaps: bigint;
  largestProduct: bigint;
}

const BAND_LIMITS = [4, 16, 64, 256];
const ONLY_BAND: Band = {
  fewestOperators: 1,
  mostOperators: 1,
  hasWallets: false,
  hasTripsPasses: false,
  hasOpenings: false,
  mostTaps: 1n,
  largestProduct: 0n,
};

export async function bandsOf(passes: DataFrame): Promise<Band[]> {
  const band = total(BAND_LIMITS.map((limit) => col("operators").gt(limit).cast("int")));
  const rows = await passes
    .groupBy(band.alias("band"))
    .agg(
      ...named({
        fewest: min("operators"),
        most: max("operators"),
        wallets: max("is_wallet"),
        trips: max(col("trips_included").isNotNull()),
        openings: max(col("opening_pass_taps").gt(0)),
        price: coalesce(max("price_cents"), lit(0n)),
        taps: max("closing_pass_taps"),
      }),
    )
    .collect();
  const bands = rows.map((row) => ({
    fewestOperators: Number(row.fewest),
    mostOperators: Number(row.most),
    hasWallets: row.wallets === true,
    hasTripsPasses: row.trips === true,
    hasOpenings: row.openings === true,
    mostTaps: row.taps as bigint,
    largestProduct: (row.price as bigint) * (row.taps as bigint) * BigInt(MAX_PASSENGERS),
  }));
  return bands.length > 0 ? bands : [ONLY_BAND];
}

export interface LedgerSources {
  taps: DataFrame;
  tallies: DataFrame;
  passes: DataFrame;
}

export function ledger(
  { taps, tallies, passes }: LedgerSources,
  bands: Band[],
  weighting: Weighting,
  currency?: string,
): DataFrame {
  // A hash join, so that the window's is the only sort of the taps.
  const ofBand = (band: Band): DataFrame =>
    taps
      .join(lineUps(tallies, passes, band).hint("shuffle_hash"), ["pass_id"], "inner")
      .transform(runningTotals(band, weighting))
      .transform(entries(band, currency));
  return unionAll(bands.map(ofBand));
}

/** An operator's seat is its place, from 0, in the order in which operators appeared on the pass. */
function perSeat<T>({ mostOperators }: Band, make: (seat: number) => T): T[] {
  return Array.from({ length: mostOperators }, (_, seat) => make(seat));
}

function seatColumns<T>(band: Band, prefix: string, make: (seat: number) => T): Record<string, T> {
  return Object.fromEntries(perSeat(band, (seat) => [`${prefix}_${seat}`, make(seat)]));
}

function seated(band: Band, prefix: string): Column[] {
  return perSeat(band, (seat) => col(`${prefix}_${seat}`));
}

/** The sums that the ledger keeps running for each seat, each with its name in `tallies`. */
function runningBySeat({ hasWallets }: Band): [running: string, tallied: string][] {
  return [["taps", "taps"], ["weight", "weight"], ...(hasWallets ? [["fare", "fares"] as [string, string]] : [])];
}

/** One row per pass, with the operator in each seat and the sums that it opens with. */
function lineUps(tallies: DataFrame, passes: DataFrame, band: Band): DataFrame {
  const appearance = rowNumber().over(Window.partitionBy("pass_id").orderBy(...APPEARANCE_ORDER));
  const ofBand = passes.filter(col("operators").between(band.fewestOperators, band.mostOperators));
  const inSeat = (seat: number, name: string): Column => max(when(col("seat").eq(seat), col(name)));
  const openings = runningBySeat(band).flatMap(([running, tallied]) =>
    named(seatColumns(band, `opened_${running}`, (seat) => coalesce(inSeat(seat, `opening_${tallied}`), lit(0n)))),
  );
  return tallies
    .join(ofBand.hint("shuffle_hash"), ["pass_id"], "inner")
    .withColumn("seat", appearance.minus(1))
    .groupBy("pass_id", "price_cents")
    .agg(
      ...named(seatColumns(band, "operator", (seat) => inSeat(seat, "operator"))),
      ...(band.hasOpenings ? [...openings, sum("opening_used").alias("opened_used_so_far")] : []),
    );
}

function runningTotals(band: Band, weighting: Weighting): (taps: DataFrame) => DataFrame {
  const soFar = Window.partitionBy("pass_id")
    .orderBy(...TAP_ORDER)
    .rowsBetween(Window.unboundedPreceding, Window.currentRow);
  const counter = (value: Column, mostPerTap: number): Counter => ({
    value,
    limit: band.mostTaps * BigInt(mostPerTap),
  });
  const bySeat = (name: string, mostPerTap: number): Record<string, Counter> =>
    seatColumns(band, name, (seat) => counter(ifTapIsOn(seat, name), mostPerTap));
  const counters = {
    ...bySeat("taps", 1),
    ...bySeat("weight", weighting.weight === "passengers" ? MAX_PASSENGERS : 1),
    ...(band.hasTripsPasses && { used_so_far: counter(col("used"), MAX_PASSENGERS) }),
    ...(band.hasWallets && bySeat("fare", PRICE_LIMIT * 100)),
  };
  const fromOpening = Object.keys(counters).map((name) => [name, col(name).plus(col(`opened_${name}`))]);
  const tapSeat = callFunction(
    "when",
    ...perSeat(band, (seat) => [col("operator").eq(col(`operator_${seat}`)), seat]).flat(),
  );

  return (taps) =>
    taps
      .withColumns({
        tap_seat: tapSeat,
        taps: lit(1n),
        weight: weightOf(weighting),
        used: band.hasTripsPasses ? tripsUsedBy(weighting) : lit(0n),
        fare: band.hasWallets ? coalesce(toCents(signedFare()), lit(0n)) : lit(0n),
      })
      .transform(runningSums(counters, soFar))
      .transform((rows) => (band.hasOpenings ? rows.withColumns(Object.fromEntries(fromOpening)) : rows))
      .withColumns({
        last_seat: total(seated(band, "taps").map((count) => count.gt(0).cast("int"))).minus(1),
        ...(!band.hasTripsPasses && { used_so_far: lit(0n) }),
        ...(!band.hasWallets && seatColumns(band, "fare", () => lit(0n))),
      });
}

function ifTapIsOn(seat: number | Column, name: string): Column {
  return when(col("tap_seat").eq(seat), col(name)).otherwise(0n);
}

/** One row per tap and operator seen so far. */
function entries(band: Band, currency?: string): (taps: DataFrame) => DataFrame {
  const { largestProduct } = band;
  const party = col("seat");
  // The split of `withShares`, within a row. Seats are in order of appearance, so ties fall the same way.
  const split = (moment: "after" | "before"): ((rows: DataFrame) => DataFrame) =>
    splitWithinRow(moment, {
      cents: col(`value_${moment}`),
      weights: seated(band, `trips_${moment}`),
      totalWeight: col(`total_${moment}`),
      party,
      largestProduct,
      currency,
    });

  return (taps) =>
    taps
      .withColumns({
        ...seatColumns(band, "trips_after", (seat) => tripsOf(col(`weight_${seat}`))),
        ...seatColumns(band, "trips_before", (seat) => tripsOf(col(`weight_${seat}`).minus(ifTapIsOn(seat, "weight")))),
      })
      .withColumns({
        total_after: total(seated(band, "trips_after")),
        total_before: total(seated(band, "trips_before")),
      })
      .withColumns({
        value_after: valueToShare(col("total_after"), col("used_so_far"), currency, largestProduct),
        value_before: valueToShare(
          col("total_before"),
          col("used_so_far").minus(col("used")),
          currency,
          largestProduct,
        ),
      })
      .withColumn("seat", explode(sequence(lit(0), "last_seat")))
      .transform(split("after"))
      .transform(split("before"))
      .select(
        "pass_id",
        "transaction_id",
        "validated_at",
        ...named({
          operator: pick(party, seated(band, "operator")),
          trips: pick(party, seated(band, "trips_after")),
          total_trips: col("total_after"),
          entitlement: fromCents(walletEntitlement(pick(party, seated(band, "fare"))).otherwise(col("after"))),
          // A wallet's entitlement is a sum of fares, so it moves by this tap's own.
          movement: fromCents(
            walletEntitlement(ifTapIsOn(party, "fare")).otherwise(movementOf(col("after"), col("before"))),
          ),
          id_length: length("transaction_id"),
          // For explanations: the tap's weight, on its own operator's row.
          tap_weight: when(col("tap_seat").eq(party), col("weight")).cast("int"),
          trips_used: col("used_so_far"),
        }),
      );
}
