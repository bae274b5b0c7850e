// The way from all taps to those of the passes that this period must work out.
import { field, published, QUARANTINE_TABLE, step } from "#definition";
import { col } from "#spark-connect";
import { basisOf, isAsChecked, monthlyDigests, ofRidingPasses } from "./plans/idle-passes.ts";
import { type Run, validations } from "./request.ts";
import { isBefore, numberOfPeriod } from "./rules/index.ts";

export const months = step({
  name: "months",
  description: "Each month's count and digest of taps, by which the next period knows that its history is unchanged",
  needs: { validations },
  // A book's first period leaves its own month out, which spares a job with no history a whole scan.
  build: ({ validations }, { period, params, publishedJobs = [] }: Run) =>
    monthlyDigests(
      publishedJobs.length > 0 ? validations : validations.filter(isBefore(period)),
      publishedJobs.length > 0 ? basisOf(params, publishedJobs) : "",
    ),
});

export const ridingTaps = step({
  name: "riding_taps",
  description:
    "The taps of the passes that ride in the period, and of those whose published history must be checked again",
  mayPassOn: true,
  needs: {
    validations,
    months,
    checkedMonths: published("months", {
      month: field.integer(),
      taps: field.integer(),
      digest: field.text(),
      basis: field.text(),
    }),
    setAside: published(QUARANTINE_TABLE, { input: field.text() }),
  },
  async build(
    { validations, months, checkedMonths, setAside },
    { period, params, publishedPeriods, publishedJobs = [] }: Run,
  ) {
    const own = await months.collect();
    const earlier = own.map(({ month }) => Number(month)).filter((month) => month < numberOfPeriod(period.name));
    if (earlier.length === 0) return validations;
    const last = publishedPeriods.at(-1);
    const isOfLast = col("period").eq(last ?? null);
    const [checked, quarantined] = last
      ? await Promise.all([checkedMonths.filter(isOfLast).collect(), setAside.filter(isOfLast).first()])
      : [[]];
    const isSettled =
      last && !quarantined && isAsChecked(own, checked, last, basisOf(params, publishedJobs.slice(0, -1)));
    const doubted = isSettled ? [] : publishedPeriods;
    return earlier.every((month) => doubted.map(numberOfPeriod).includes(month))
      ? validations
      : ofRidingPasses(validations, period, doubted, own);
  },
});
