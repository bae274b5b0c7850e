// Dates and times as people write them. One replacement takes a text apart, and its parts are put together as ISO.
import { type Column, callFunction, concat, lit, lower, lpad, regexpReplace, when } from "#spark-connect";
import { SPACE } from "./numbers.ts";

export type DateOrder = "dmy" | "mdy" | "ymd";

const MONTHS = [
  "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?",
  "nov(?:ember)?|dec(?:ember)?|ene(?:ro)?|febrero|marzo|abr(?:il)?|mayo|junio|julio|ago(?:sto)?|septiembre",
  "set(?:iembre)?|octubre|noviembre|dic(?:iembre)?",
].join("|");
const MONTH_STARTS = "jan ene|feb|mar|apr abr|may|jun|jul|aug ago|sep set|oct|nov|dec dic".split("|");
const WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mi[eé]|jue|vie|s[aá]b|dom)[a-z]*\\.?,? )?";

const TWO = "([0-9]{1,2})";
const YEAR = "([0-9]{4})";
const ANY_YEAR = "([0-9]{4}|[0-9]{2})";
const NAME = `(${MONTHS})\\.?`;
const BETWEEN = "[-/.]";
/** Five groups: hour, minute, second, fraction, and what follows. DB2 and Oracle write 08.30.00. */
const TIME = `(?:(?:[t:-]|,?${SPACE}+)${TWO}[:.]([0-9]{2})(?:[:.]([0-9]{2})(?:[.,]([0-9]{1,9}))?)?`;
const MERIDIEM = `${SPACE}?[ap]\\.?${SPACE}?m\\.?`;
const ZONE = `${SPACE}?(?:z|utc|gmt|(?:utc|gmt)?[-+][0-9]{2}(?::?[0-9]{2})?)`;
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
  [whole(`${WEEKDAY}${TWO}(?:st|nd|rd|th)?(?:[-/. ]|\\. | de )?${NAME}(?:[-/ ]|, | del? )?${ANY_YEAR}${CLOCK}`), "dmy"],
  [whole(`${WEEKDAY}${NAME}[-/ ]${TWO}(?:st|nd|rd|th)?(?:[-/ ]|, ?)${ANY_YEAR}${CLOCK}`), "mdy"],
];
const GROUPS: Record<DateOrder, string> = { ymd: "$1|$2|$3", dmy: "$3|$2|$1", mdy: "$3|$1|$2" };

/** From 1990 to 2099. Other numbers of five digits are more likely a mainframe's year and day, such as 24335. */
const SERIALS = { first: 32_874, last: 73_050 };
const SERIAL = "^[0-9]{5}([.,][0-9]+)?$";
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
  const startsWith = (...parts: string[]): Column => text.rlike(`^${parts.join(BETWEEN)}`);
  const twins = Array.from({ length: 12 }, (_, index) => `0?${index + 1}${BETWEEN}0?${index + 1}`);
  const ofNumbers = when(startsWith(month, day, ""), "mdy")
    .when(startsWith(day, month, YEAR), "dmy")
    .when(startsWith(`(?:${twins.join("|")})`, YEAR), "none")
    .when(startsWith(month, month, YEAR), "open")
    .when(startsWith(TWO, month, "[0-9]{2}(?:[^0-9]|$)"), "short year");
  const others = [...SHAPES.map(([pattern]) => pattern), SERIAL].join("|");
  return when(text.rlike(NUMERIC), ofNumbers).when(text.rlike(others), "none");
}

/** As `year|month|day|hour|minute|second|fraction|rest`, each still as written. Null for any other text. */
export function dateParts(written: Column, order: DateOrder): Column {
  const text = lower(written);
  const shapes: typeof SHAPES = [[order === "ymd" ? SHORT_YEAR_FIRST : NUMERIC, order], ...SHAPES];
  const branches = shapes.flatMap(([pattern, groups]) => [
    text.rlike(pattern),
    regexpReplace(text, pattern, `${GROUPS[groups]}|$4|$5|$6|$7|$8`),
  ]);
  return callFunction("when", ...branches);
}

/** As `2026-03-01 08:00:00.0+01:00`. Whether that day exists is left to the cast. */
export function isoFromParts(parts: Column): Column {
  const part = (position: number): Column => callFunction("split_part", parts, "|", position);
  const [year, month, hour, rest] = [part(1), part(2), part(4), part(8)];
  const century = when(year.rlike("^..$").not(), "").when(year.lt(FIRST_OF_LAST_CENTURY), "20").otherwise("19");
  const byName = MONTH_STARTS.flatMap((starts, index) => [`^(${starts.replace(" ", "|")})`, index + 1] as const);
  const monthNumber = callFunction(
    "when",
    month.lt("a"),
    month,
    ...byName.map((item) => (typeof item === "string" ? month.rlike(item) : String(item))),
  );
  const onTwelveHours = hour
    .tryCast("int")
    .mod(12)
    .plus(when(rest.rlike("^.?p"), 12).otherwise(0));
  const hourNumber = when(rest.rlike(`^${MERIDIEM}`).not(), hour).when(
    hour.tryCast("int").lte(12),
    onTwelveHours.cast("string"),
  );
  const offset = callFunction("rpad", regexpReplace(rest, "[^-+0-9]", ""), 5, "0");
  const zone = when(rest.rlike("[-+]"), offset).when(rest.rlike("z|utc|gmt"), "Z").otherwise("");
  const padded = (value: Column): Column => lpad(value, 2, "0");
  const fraction = callFunction("rpad", part(7), 9, "0");
  const day = [century, year, lit("-"), padded(monthNumber), lit("-"), padded(part(3))];
  const time = [padded(hourNumber), lit(":"), padded(part(5)), lit(":"), padded(part(6)), lit("."), fraction];
  return concat(...day, lit(" "), ...time, zone);
}

/** A spreadsheet's count of days, to the second. */
export function isoFromSerial(text: Column, isFrom1904 = false): Column {
  const days = when(text.rlike(SERIAL), callFunction("translate", text, ",", ".").tryCast("double"));
  const sinceEpoch = days.minus(isFrom1904 ? DAYS_TO_1970.from1904 : DAYS_TO_1970.from1900);
  const seconds = callFunction("round", sinceEpoch.times(86_400)).cast("bigint");
  const time = callFunction("timestamp_seconds", seconds).cast("timestamp_ntz");
  return when(days.gte(SERIALS.first).and(days.lt(SERIALS.last + 1)), time.cast("string"));
}
