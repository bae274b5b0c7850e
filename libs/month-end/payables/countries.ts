import { nameKey } from "#contract";

const LETTERS = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
let codesByName: Map<string, string> | undefined;

/** The two letters of ISO 3166, from themselves or from the country's name in English or Spanish. */
export function countryCodeOf(text: string): string | undefined {
  codesByName ??= new Map(["en", "es"].flatMap(spellingsIn));
  return codesByName.get(nameKey(text));
}

function spellingsIn(language: string): [string, string][] {
  const names = new Intl.DisplayNames(language, { type: "region", fallback: "none" });
  return LETTERS.flatMap((first) => LETTERS.map((second) => first + second)).flatMap((letters) => {
    const name = names.of(letters);
    // UK, for one, is known, and stands for GB.
    const code = String(new Intl.Locale("und", { region: letters }).region);
    return name ? [letters, name].map((spelling): [string, string] => [nameKey(spelling), code]) : [];
  });
}
