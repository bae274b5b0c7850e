import type { Link, Node, Query } from "./nodes.ts";

/** What must be ready first. The queries of a quarantine are left out, since a request may switch some off. */
export function needsOf(subject: Node | Query | Link): Node[] {
  if ("needs" in subject) {
    const { within, fromHistory } = ("carry" in subject && subject.carry) || {};
    return [
      ...Object.values(subject.needs),
      ...Object.values(fromHistory?.needs ?? {}),
      ...(within ? [within.input] : []),
    ];
  }
  if (subject.kind === "book") return [subject.of];
  if (subject.kind === "aspect") return [subject.input];
  return subject.kind === "input" && subject.within ? [subject.within.input] : [];
}

/** Every node behind these, each after all that it needs. */
export function nodesBehind(subjects: readonly (Node | Query)[]): Node[] {
  const nodes = new Set<Node>();
  function visit(subject: Node | Query | Link): void {
    if (nodes.has(subject as Node)) return;
    const isQuarantine = "kind" in subject && subject.kind === "quarantine";
    const behind = isQuarantine ? [...subject.faults, ...Object.values(subject.links ?? {})] : needsOf(subject);
    behind.forEach(visit);
    if ("kind" in subject) nodes.add(subject);
  }
  subjects.forEach(visit);
  return [...nodes];
}
