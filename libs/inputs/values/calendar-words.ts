// The words in dates, in lower case: English, Spanish, Catalan, Galician, Portuguese, French, Italian, German, Dutch
// and the Scandinavian languages.

/** From January. */
export const MONTH_NAMES = [
  "jan(?:uary|uari|uar|v|vier|eiro)?|jän(?:ner)?|ene(?:ro)?|gen(?:er|naio)?|xan(?:eiro)?",
  "feb(?:r|ruary|ruari|ruar|rero|reiro|rer|braio)?|f[eé]v(?:r|rier|ereiro)?",
  "mar(?:ch|zo|s|ts|ç|ço|co)?|m(?:ä|ae)rz?|mrz|maart|mrt",
  "apr(?:il|ile)?|a[bv]r(?:il)?",
  "mayo?|mai[og]?|maj|mei|mag(?:gio)?",
  "jun(?:e|io|i|y|ho)?|juin|giu(?:gno)?|xuño?",
  "jul(?:y|io|iol|i|ho)?|juil(?:l|let)?|lug(?:lio)?|xul(?:lo)?",
  "aug(?:ust|usti|ustus)?|ag(?:o|ost|osto)?|ao[uû]t?",
  "sep(?:t|tember|tiembre|tembre)?|set(?:iembre|embre|embro|tembre)?",
  "o[ck]t(?:ober|ubre|obre)?|out(?:ubro)?|ott(?:obre)?",
  "nov(?:ember|iembre|embre|embro)?",
  "d[eé]c(?:ember|embre|embro)?|dic(?:iembre|embre)?|de[sz](?:ember|embre|embro)?",
];

/** How the days of the week start. */
export const WEEKDAY_STARTS = [
  "mon|tue|wed|thu|fri|sat|sun|lun|mar|mi[eé]|jue|vie|s[aá]b|dom|mer|jeu|ven|sam|dim|gio|dil|dij|div|dis|diu",
  "seg|ter|qua|qui|sex|die|mit|don|fre|son|maa|din|woe|vri|zat|zon",
].join("|");

/** Only those with one meaning in use: CST, IST, BST and AST each have several, hours apart. */
export const ZONES: Record<string, string> = {
  "+0000": "wet",
  "+0100": "cet|mez|west|wat",
  "+0200": "cest|mesz|eet|sast",
  "+0300": "eest|msk|eat",
  "+0500": "pkt",
  "+0700": "wib",
  "+0800": "hkt|sgt|awst",
  "+0900": "jst|kst",
  "+0930": "acst",
  "+1000": "aest",
  "+1030": "acdt",
  "+1100": "aedt",
  "+1200": "nzst",
  "+1300": "nzdt",
  "-0300": "brt|art|clst|uyt",
  "-0400": "edt|clt|vet",
  "-0500": "est|cot|pet",
  "-0600": "mdt",
  "-0700": "mst|pdt",
  "-0800": "pst|akdt",
  "-0900": "akst",
  "-1000": "hst",
};
