// ISO 4217's own decimals. `Intl` has those that are usual in print, which differ, and change from one release to the next.
const WITH_NONE = "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF".split(" ");
const WITH_THREE = "BHD IQD JOD KWD LYD OMR TND".split(" ");

/** A book whose currency is not known has cents. */
export function decimalsOfCurrency(currency = ""): 0 | 2 | 3 {
  return WITH_NONE.includes(currency) ? 0 : WITH_THREE.includes(currency) ? 3 : 2;
}

export function hasCents(currency?: string): boolean {
  return decimalsOfCurrency(currency) > 0;
}
