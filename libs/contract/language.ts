import { z } from "zod";

export const language = z.enum(["en", "es"], "give en or es");
export type Language = z.output<typeof language>;

/** Chooses between a text's English and its Spanish. */
export type Say = (english: string, spanish?: string) => string;

export function sayIn(chosen: Language): Say {
  return (english, spanish = english) => (chosen === "es" ? spanish : english);
}

/** The names of Cuadre's own columns and figures. Those of users' job types are shown as they are written. */
const SPANISH: Record<string, string> = {
  amount: "Importe",
  concept: "Concepto",
  earned: "Ganado",
  gross: "Bruto",
  net: "Neto",
  paid_out: "Repartido",
  tax: "Impuesto",
  withholding: "Retención",
};

/** `paid_out` as "Paid out". */
export function labelOf(name: string, chosen: Language): string {
  const words = name.replace(/_/g, " ").replace(/(?<=[a-z])[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return (
    (chosen === "es" && Object.hasOwn(SPANISH, name) && SPANISH[name]) || words.charAt(0).toUpperCase() + words.slice(1)
  );
}
