import { countrySpecs, isValidIBAN } from "ibantools";

/** What is wrong with an IBAN in capitals and without spaces, if anything. */
export function faultOfIban(iban: string): string | undefined {
  return isValidIBAN(iban) ? undefined : `${iban} is not an IBAN: ${reasonOf(iban)}`;
}

function reasonOf(iban: string): string {
  const [country, checkDigits, account] = [iban.slice(0, 2), iban.slice(2, 4), iban.slice(4)];
  const { chars, bban_regexp: format, bban_validation_func: fitsNationalDigits } = countrySpecs[country] ?? {};
  const [sign] = /[^A-Z\d]/u.exec(iban) ?? [];
  if (sign) return `it has the sign ${JSON.stringify(sign)}, and may have only letters and digits`;
  if (!chars || !format) return "it must start with the code of a country that has IBANs, such as ES";
  if (iban.length !== chars) return `it has ${iban.length} characters, and one of ${country} has ${chars}`;
  if (!/^\d\d$/.test(checkDigits)) return `${country} must be followed by two check digits`;
  if (!new RegExp(format).test(account)) return `it has a letter where one of ${country} has a digit, or the reverse`;
  if (fitsNationalDigits?.(account) === false)
    return `the account number after ${country}${checkDigits} fails its national check digits, so a digit of it is wrong`;
  return `its check digits ${checkDigits} do not fit the rest, so they or another character are wrong`;
}
