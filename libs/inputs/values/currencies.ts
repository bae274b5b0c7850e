// The signs and codes of currencies, and whether those that an input shows can all mean the same one.
import { type Column, callFunction, regexpReplace, upper } from "#spark-connect";

const words = (...lines: string[]): string[] => lines.join(" ").split(" ");

/** ISO 4217. A list, because any three letters would also take `12 PCS` and `5 MIL` for amounts. */
const CODES = words(
  "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP",
  "CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF",
  "IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK",
  "MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR",
  "SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND",
  "VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG",
);

/** The currencies that each sign may stand for. */
const SIGNS: Record<string, string> = {
  $: `USD MXN COP ARS CLP UYU DOP CUP BRL NIO CVE MOP ${CODES.filter((code) => code.endsWith("D")).join(" ")}`,
  "€": "EUR",
  EURO: "EUR",
  EUROS: "EUR",
  "£": "GBP EGP GIP FKP SHP",
  "¥": "JPY CNY",
  "￥": "JPY CNY",
  円: "JPY",
  元: "CNY TWD",
  RMB: "CNY",
  "JP¥": "JPY",
  "CN¥": "CNY",
  US$: "USD",
  U$S: "USD",
  R$: "BRL",
  MX$: "MXN",
  COL$: "COP",
  RD$: "DOP",
  C$: "CAD NIO",
  CA$: "CAD",
  A$: "AUD",
  AU$: "AUD",
  NZ$: "NZD",
  HK$: "HKD",
  S$: "SGD",
  NT$: "TWD",
  "₹": "INR",
  "₨": "INR PKR LKR NPR MUR",
  RS: "INR PKR LKR NPR MUR",
  "₩": "KRW",
  "₽": "RUB",
  "₺": "TRY",
  TL: "TRY",
  "₪": "ILS",
  "₫": "VND",
  "₱": "PHP",
  "₦": "NGN",
  "₴": "UAH",
  "₡": "CRC",
  "₲": "PYG",
  "₸": "KZT",
  "₵": "GHS",
  "₾": "GEL",
  "₼": "AZN",
  "₮": "MNT",
  "₭": "LAK",
  "৳": "BDT",
  "฿": "THB",
  KR: "SEK NOK DKK ISK",
  ZŁ: "PLN",
  KČ: "CZK",
  FT: "HUF",
  LEI: "RON MDL",
  ЛВ: "BGN",
  FR: "CHF",
  SFR: "CHF",
  "S/": "PEN",
  BS: "BOB VES",
  GS: "PYG",
  RP: "IDR",
  RM: "MYR",
  KSH: "KES",
  R: "ZAR",
  Q: "GTQ",
};

/** These are also written with a stop, which is then no decimal point. */
export const ABBREVIATED = "(?i:rs|kr|s?fr|bs|gs|rp|s/)\\.";

// Java ignores the case of ASCII letters only, unless it is told `u`.
export const CURRENCY = `(?:${ABBREVIATED}|(?iu:${[...Object.keys(SIGNS), ...CODES].join("|").replaceAll("$", "\\$")}))`;

/** A few of them, for a pattern that is quick to compile. */
export const USUAL_CURRENCY = "(?:[$€£¥]|EUR|GBP|USD|MXN|COP|ARS|CLP|BRL)";

/** What is left of an amount without its number, as `$ USD`. */
export function signsIn(amount: Column): Column {
  const rest = regexpReplace(amount, "(?:[0-9][Ee][-+0-9]|[-+0-9.,()' \u2013\u2014\u2019\u2212])+", " ");
  return callFunction("nullif", upper(callFunction("btrim", rest, " ")), "");
}

/** Two of these signs, codes or names that cannot be the same currency, if there are any. */
export function clashAmong<Shown extends { shows: string }>(all: readonly Shown[]): Shown[] | undefined {
  const meanings = all
    .toSorted((a, b) => (a.shows < b.shows ? -1 : 1))
    .flatMap((shown) => signsOf(shown.shows).map((sign) => ({ shown, codes: SIGNS[sign]?.split(" ") ?? [sign] })));
  for (const first of meanings) {
    const second = meanings.find(({ codes }) => !codes.some((code) => first.codes.includes(code)));
    if (second) return [...new Set([first.shown, second.shown])];
  }
  return undefined;
}

/** The first of these signs, codes or names that is known to mean another currency than `code`. */
export function otherCurrencyAmong(shown: readonly string[], code: string): string | undefined {
  const isOther = (codes: string[]): boolean => codes.length > 0 && !codes.includes(code);
  return shown.find((text) => signsOf(text).map(codesOf).some(isOther));
}

function codesOf(sign: string): string[] {
  if (Object.hasOwn(SIGNS, sign)) return String(SIGNS[sign]).split(" ");
  if (CODES.includes(sign)) return [sign];
  const names = ["en", "es"].map((language) => new Intl.DisplayNames(language, { type: "currency" }));
  return CODES.filter((code) => names.some((inLanguage) => inLanguage.of(code)?.toUpperCase() === sign));
}

/** A name that is not known, such as `US Dollar`, equals only itself. */
function signsOf(text: string): string[] {
  const whole = text.toUpperCase().replace(/\.$/, "");
  const known = whole.split(/[ ()]+/).filter((word) => Object.hasOwn(SIGNS, word) || CODES.includes(word));
  return known.length > 0 ? known : [whole];
}
