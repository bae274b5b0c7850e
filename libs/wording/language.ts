export const LANGUAGES = ["en", "es"] as const;
export type Language = (typeof LANGUAGES)[number];

/** Chooses between a text's English and its Spanish. */
export type Say = (english: string, spanish?: string) => string;

export function sayIn(language: Language): Say {
  return (english, spanish = english) => (language === "es" ? spanish : english);
}

/** Names of inputs and columns match whatever their case, accents, spaces, hyphens or underscores. */
export function nameKey(name: string): string {
  return name
    .normalize("NFD")
    .replace(/[\p{Diacritic}\s_-]/gu, "")
    .toLowerCase();
}
