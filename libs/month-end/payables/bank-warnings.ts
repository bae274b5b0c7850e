// What a bank may refuse, or do otherwise than was meant.
import type { Warning } from "#contract";
import { anyOf, type Column, col, type DataFrame } from "#spark-connect";
import { bankCountryOf, crossesEeaBorder } from "./formats/sepa.ts";
import { daysBetween, isTargetClosed, nextTargetDay } from "./target-calendar.ts";

const MOST_DAYS_AHEAD = 60;
const PARTIES_NAMED = 5;

/** `today` is a day in the service's time zone. */
export function dateWarnings(
  { executionDate, currency }: { executionDate: string; currency: string },
  today: string,
): Warning[] {
  const daysAhead = daysBetween(today, executionDate);
  const warning = (code: string, rest: string): Warning[] => [
    { code, message: `The execution date ${executionDate} ${rest}`, count: 1 },
  ];
  if (daysAhead < 0) return warning("past_execution_date", "is past. A bank may refuse the whole file.");
  if (daysAhead > MOST_DAYS_AHEAD) return warning("far_execution_date", `is ${daysAhead} days off. Check it.`);
  if (currency !== "EUR" || !isTargetClosed(executionDate)) return [];
  const next = nextTargetDay(executionDate);
  return warning("target_closed", `is a day on which TARGET is closed, so the bank will pay on ${next}.`);
}

const lacks = (...columns: string[]): Column => anyOf(columns.map((name) => col(name).isNull()));

/** `payments` are the rows that a proposal freezes. */
export async function detailWarnings(payments: DataFrame): Promise<Warning[]> {
  const parties = (role: "payer" | "payee", isMeant: Column): DataFrame =>
    payments.filter(isMeant).select(col(role).alias("party"));
  const halfAddressed = (role: "payer" | "payee"): DataFrame => {
    const hasSome = anyOf(["street", "postcode", "town"].map((part) => col(`${role}_${part}`).isNotNull()));
    return parties(role, hasSome.and(lacks(`${role}_town`, `${role}_country`)));
  };
  const warnings = await Promise.all([
    naming(
      "payer_without_id",
      parties("payer", bankCountryOf("payer").eq("ES").and(lacks("payer_id"))),
      (names) => `accounts has no id for ${names}. Spanish banks ask for the payer's tax number and its suffix.`,
    ),
    naming(
      "missing_details_abroad",
      parties("payee", crossesEeaBorder.and(lacks("payee_bic", "payee_town", "payee_country"))),
      (names) => `accounts lacks the bic, town or country of ${names}. Banks ask for them outside the EEA.`,
    ),
    naming(
      "incomplete_address",
      halfAddressed("payer").unionByName(halfAddressed("payee")),
      (names) => `The address of ${names} is left out. It needs a town, and a country such as ES.`,
    ),
  ]);
  return warnings.flat();
}

async function naming(code: string, found: DataFrame, describe: (names: string) => string): Promise<Warning[]> {
  const parties = found.distinct();
  const first = await parties.orderBy("party").limit(PARTIES_NAMED).collect();
  if (first.length === 0) return [];
  const count = first.length < PARTIES_NAMED ? first.length : await parties.count();
  const names = first.map(({ party }) => party || "the payer").join(", ");
  return [
    { code, count, message: describe(count > first.length ? `${names} and ${count - first.length} more` : names) },
  ];
}
