// Dates and times as people write them. One replacement takes a text apart, and its parts are put together as ISO.
import { type Column, callFunction, concat, decimal, lit, lower, lpad, regexpReplace, when } from "#spark-connect";
import { MONTH_NAMES, WEEKDAY_STARTS, ZONES } from "./calendar-words.ts";
import { SPACE } from "./numbers.ts";

export type DateOrder = "dmy" | "mdy" | "ymd";

const MONTHS = MONTH_NAMES.join("|");
const WEEKDAY = `(?:(?:${WEEKDAY_STARTS})[a-zçì]*(?:-feira)?\\.?,? )?`;

const TWO = "([0-9]{1,2})";
const YEAR = "([0-9]{4})";
const ANY_YEAR = "([0-9]{4}|[0-9]{2})";
const NAME = `(${MONTHS})\\.?`;
const BETWEEN = "[-/.]";
/** Five groups: hour, minute, second, fraction, and what follows. DB2 and Oracle write 08.30.00. */
const TIME = `(?:(?:[t:-]|,?${SPACE}+(?:(?:at|à|às|um|om|alle|a las?) )?)${TWO}[:.]([0-9]{2})(?:[:.]([0-9]{2})(?:[.,]([0-9]{1,9}))?)?`;
const MERIDIEM = `${SPACE}?[ap]\\.?${SPACE}?m\\.?`;
const ZONE_NAME = Object.values(ZONES).join("|");
const ZONE = `${SPACE}?(?:z|utc|gmt|${ZONE_NAME}|(?:utc|gmt)?[-+][0-9]{2}(?::?[0-9]{2})?)`;
const CLOCK = `${TIME}((?:${MERIDIEM})?(?:${ZONE})?))?`;
const COMPACT_CLOCK = `(?:[ t]?([0-9]{2})([0-9]{2})([0-9]{2})(?:\\.([0-9]{1,9}))?((?:${ZONE})?)|\\.0+)`;
const COMPACT_DAY = "([129][0-9]{3})([0-9]{2})([0-9]{2})";

const whole = (pattern: string): string => `^${pattern}$`;
const NUMERIC = whole(`${TWO}${BETWEEN}${TWO}${BETWEEN}${ANY_YEAR}${CLOCK}`);
const SHORT_YEAR_FIRST = whole(`([0-9]{2})${BETWEEN}${TWO}${BETWEEN}${TWO}${CLOCK}`);
/** Those that have one reading, each with the order of its groups. */
const SHAPES: [pattern: string, order: DateOrder][] = [
  [whole(`${YEAR}${BETWEEN}([0-9]{1,2}|${MONTHS})${BETWEEN}${TWO}${CLOCK}`), "ymd"],
  [whole(COMPACT_DAY + CLOCK), "ymd"],
  [whole(COMPACT_DAY + COMPACT_CLOCK), "ymd"],
  [
    whole(
      `${WEEKDAY}${TWO}(?:st|nd|rd|th|er|º)?(?:[-/. ]|\\. | de | d['’])?${NAME}(?:[-/ ]|, | del? )?${ANY_YEAR}${CLOCK}`,
    ),
    "dmy",
  ],
  [whole(`${WEEKDAY}${NAME}[-/ ]${TWO}(?:st|nd|rd|th)?(?:[-/ ]|, ?)${ANY_YEAR}${CLOCK}`), "mdy"],
];
/** As Java and Unix print it: Sat Mar 14 08:05:00 CET 2026. */
const YEAR_LAST = whole(`${WEEKDAY}${NAME} +${TWO} ${TWO}:([0-9]{2}):([0-9]{2})((?:${ZONE})?) ${YEAR}`);
/** As a spreadsheet saves it, 01/03/2026 08:05 or 03/01/2026 08:05 PM, with `zero` for what pads a number. */
const usual = (zero: string): string => {
  const dayOrMonth = `(?:${zero}[1-9]|[1-3][0-9])`;
  const minutes = ":[0-5][0-9](?::[0-5][0-9])?";
  const clock = ` (?:${zero}[0-9]|1[0-9]|2[0-3])${minutes}| (?:${zero}[1-9]|1[0-2])${minutes} [AP]M`;
  return whole(`${dayOrMonth}${BETWEEN}${dayOrMonth}${BETWEEN}[0-9]{4}(?:${clock})?`);
};
const [PADDED, UNPADDED] = [usual("0"), usual("0?")];
const GROUPS: Record<DateOrder, string> = { ymd: "$1|$2|$3", dmy: "$3|$2|$1", mdy: "$3|$1|$2" };

/** From 1990 to 2099. Other numbers of five digits are more likely a mainframe's year and day, such as 24335. */
const SERIALS = { first: 32_874, last: 73_050 };
const SERIAL = "^[0-9]{5}([.,][0-9]+)?$";
/** The same years, in seconds since 1970. No number is within them both as seconds and as milliseconds. */
const EPOCH_SECONDS = { first: 631_152_000, end: 4_102_444_800 };
const EPOCH = "^[0-9]{9,13}(\\.[0-9]+)?$";
const MONTH_DAY_HOUR = "(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])([01][0-9]|2[0-3])";
/** 2026031408 and 2603140805 are more likely a day of 2026 than seconds that end in 2034 or 2052. */
const TEN_DIGIT_TIME = `^(20[0-9]{2}${MONTH_DAY_HOUR}|[23][0-9]${MONTH_DAY_HOUR}[0-5][0-9])(\\.0+)?$`;
/** What MySQL, SAP and mainframes write for no date. */
export const ZERO_DATE = "^(0+(\\.0+)?|0+[-/.]0+[-/.]0+)([ T][0:.]+Z?)?$";
const DAYS_TO_1970 = { from1900: 25_569, from1904: 24_107 };
/** As POSIX has it: 68 is 2068, and 69 is 1969. */
const FIRST_OF_LAST_CENTURY = "69";

/**
 * What a text shows of its file: an order, `open` where it has two readings, `short year` where it may also be year
 * first, or `none`. Null if it is no date.
 */
export function orderShownBy(written: Column): Column {
  const text = lower(written);
  const [month, day] = ["(?:0?[1-9]|1[0-2])", "(?:1[3-9]|2[0-9]|3[01])"];
  const startsWith = (...parts: string[]): Column => written.rlike(`^${parts.join(BETWEEN)}`);
  const twins = Array.from({ length: 12 }, (_, index) => `0?${index + 1}${BETWEEN}0?${index + 1}`);
  const ofNumbers = when(startsWith(month, day, ""), "mdy")
    .when(startsWith(day, month, YEAR), "dmy")
    .when(startsWith(`(?:${twins.join("|")})`, YEAR), "none")
    .when(startsWith(month, month, YEAR), "open")
    .when(startsWith(TWO, month, "[0-9]{2}(?:[^0-9]|$)"), "short year");
  const others = [...SHAPES.map(([pattern]) => pattern), YEAR_LAST, SERIAL, EPOCH].join("|");
  return when(written.rlike(UNPADDED), ofNumbers)
    .when(written.rlike(ZERO_DATE), "none")
    .when(text.rlike(NUMERIC), ofNumbers)
    .when(text.rlike(others), "none");
}

/** The usual spelling with each part at a fixed place, which spares it being taken apart. Null for any other text. */
export function paddedDate(text: Column): Column {
  return when(text.rlike(PADDED), text).when(text.rlike(UNPADDED), regexpReplace(text, "\\b([0-9])\\b", "0$1"));
}

export function isoFromPadded(padded: Column, order: DateOrder): Column {
  if (order === "ymd") return lit(null).cast("string");
  const from = (start: number, ...length: number[]): Column => callFunction("substring", padded, start, ...length);
  const [month, day] = order === "mdy" ? [from(1, 2), from(4, 2)] : [from(4, 2), from(1, 2)];
  const hour = lpad(fromTwelveHours(from(12, 2), callFunction("endswith", padded, "PM")), 2, "0");
  const withoutMeridiem = concat(lit(" "), hour, callFunction("btrim", from(14), " APM"));
  const clock = when(callFunction("endswith", padded, "M"), withoutMeridiem).otherwise(from(11));
  return concat(from(7, 4), lit("-"), month, lit("-"), day, clock);
}

function fromTwelveHours(hour: Column, isAfternoon: Column): Column {
  return hour.tryCast("int").mod(12).plus(when(isAfternoon, 12).otherwise(0)).cast("string");
}

/** As `year|month|day|hour|minute|second|fraction|rest`, each still as written. Null for any other text. */
export function dateParts(written: Column, order: DateOrder): Column {
  const text = lower(written);
  const shapes: typeof SHAPES = [[order === "ymd" ? SHORT_YEAR_FIRST : NUMERIC, order], ...SHAPES];
  const branches = shapes.flatMap(([pattern, groups]) => [
    text.rlike(pattern),
    regexpReplace(text, pattern, `${GROUPS[groups]}|$4|$5|$6|$7|$8`),
  ]);
  const yearLast = regexpReplace(text, YEAR_LAST, "$7|$1|$2|$3|$4|$5||$6");
  return callFunction("when", ...branches, text.rlike(YEAR_LAST), yearLast);
}

/** As `2026-03-01 08:00:00.0+01:00`. Whether that day exists is left to the cast. */
export function isoFromParts(parts: Column, timeZone: string): Column {
  const part = (position: number): Column => callFunction("split_part", parts, "|", position);
  const [year, month, hour, rest] = [part(1), part(2), part(4), part(8)];
  const century = when(year.rlike("^..$").not(), "").when(year.lt(FIRST_OF_LAST_CENTURY), "20").otherwise("19");
  const byName = MONTH_NAMES.flatMap((names, index) => [month.rlike(`^(?:${names})$`), String(index + 1)]);
  const monthNumber = callFunction("when", month.lt("a"), month, ...byName);
  const hourNumber = when(rest.rlike(`^${MERIDIEM}`).not(), hour).when(
    hour.tryCast("int").lte(12),
    fromTwelveHours(hour, rest.rlike("^.?p")),
  );
  const offset = callFunction("rpad", regexpReplace(rest, "[^-+0-9]", ""), 5, "0");
  const named = Object.entries(ZONES).flatMap(([hours, names]) => [rest.rlike(`(?:^|[ .m])(?:${names})$`), hours]);
  // The Philippines call their own time PST too.
  const local = timeZone === "Asia/Manila" ? [rest.rlike("pst$"), "+0800"] : [];
  const zone = when(rest.eq(""), "")
    .when(rest.rlike("[-+]"), offset)
    .when(rest.rlike(`(?:${ZONE_NAME})$`), callFunction("when", ...local, ...named))
    .when(rest.rlike("z|utc|gmt"), "Z")
    .otherwise("");
  const padded = (value: Column): Column => lpad(value, 2, "0");
  const fraction = callFunction("rpad", part(7), 9, "0");
  const day = concat(century, year, lit("-"), padded(monthNumber), lit("-"), padded(part(3)));
  // Timetables count on past midnight, so that a night's service keeps its day.
  const nextDay = callFunction("date_add", day.tryCast("date"), 1).cast("string");
  const dayAndHour = when(
    parts.rlike(`^(?:[^|]*\\|){3}(?:2[4-9]|3[0-9]|4[0-7])\\|`).and(hourNumber.isNotNull()),
    concat(nextDay, lit(" "), padded(hour.tryCast("int").minus(24).cast("string"))),
  ).otherwise(concat(day, lit(" "), padded(hourNumber)));
  return concat(dayAndHour, lit(":"), padded(part(5)), lit(":"), padded(part(6)), lit("."), fraction, zone);
}

/** Seconds or milliseconds since 1970, as an instant. Programs write a day as its midnight in UTC, which must not move. */
export function isoFromEpoch(text: Column, isDay: boolean): Column {
  const count = when(text.rlike(EPOCH).and(text.rlike(TEN_DIGIT_TIME).not()), text.tryCast("decimal(19,6)"));
  const isIn = (perSecond: number): Column =>
    count.gte(decimal(`${EPOCH_SECONDS.first * perSecond}`)).and(count.lt(decimal(`${EPOCH_SECONDS.end * perSecond}`)));
  const micros = when(isIn(1), count.times(1_000_000).cast("bigint")).when(
    isIn(1_000),
    count.times(1_000).cast("bigint"),
  );
  const time = callFunction("timestamp_micros", micros).cast("timestamp_ntz").cast("string");
  return concat(time, isDay ? when(time.rlike("00:00:00$"), "").otherwise("Z") : lit("Z"));
}

/** A spreadsheet's count of days, to the second. */
export function isoFromSerial(text: Column, isFrom1904 = false): Column {
  const days = when(text.rlike(SERIAL), callFunction("translate", text, ",", ".").tryCast("double"));
  const sinceEpoch = days.minus(isFrom1904 ? DAYS_TO_1970.from1904 : DAYS_TO_1970.from1900);
  const seconds = callFunction("round", sinceEpoch.times(86_400)).cast("bigint");
  const time = callFunction("timestamp_seconds", seconds).cast("timestamp_ntz");
  return when(days.gte(SERIALS.first).and(days.lt(SERIALS.last + 1)), time.cast("string"));
}
