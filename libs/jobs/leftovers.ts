// How explanations speak of what is left over from a split.
import { hasCents, type Say } from "#wording";

export function leftoverLabel(say: Say, currency?: string): string {
  return hasCents(currency) ? say("leftover cent", "céntimo sobrante") : say("leftover unit", "unidad sobrante");
}

export function wholeUnitsNote(say: Say, currency?: string): string[] {
  if (hasCents(currency)) return [];
  return [
    say(
      `${currency} has no cents, so whole units take their place.`,
      `${currency} no tiene céntimos, así que se reparten unidades enteras.`,
    ),
  ];
}
