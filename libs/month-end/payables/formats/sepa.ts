// Where SEPA reaches, by the country of an IBAN, as of December 2026. The European Payments Council keeps the list.
import { type Column, callFunction, col, lit } from "#spark-connect";

const EEA = [
  "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK",
  "IS LI NO",
  // Parts of Finland and France whose IBANs may have a code of their own.
  "AX GF GP MF MQ RE YT",
].flatMap((codes) => codes.split(" "));
const SEPA_BEYOND_EEA = "AD AL BL CH GB GG GI IM JE MC MD ME MK PM RS SM VA".split(" ");
const SEPA_LIMIT = 1_000_000_000;

export function bankCountryOf(role: "payer" | "payee"): Column {
  return callFunction("substring", col(`${role}_iban`), 1, 2);
}

const areBothIn = (countries: string[]): Column =>
  bankCountryOf("payer").isin(countries).and(bankCountryOf("payee").isin(countries));

/** Of a row of payments. */
export function isSepa(currency: string): Column {
  return currency === "EUR" ? areBothIn([...EEA, ...SEPA_BEYOND_EEA]).and(col("amount").lt(SEPA_LIMIT)) : lit(false);
}

/** Of a row of payments: it goes from one country to another, and not within the EEA. */
export const crossesEeaBorder = areBothIn(EEA)
  .not()
  .and(bankCountryOf("payer").neq(bankCountryOf("payee")));
