import { readFile } from "node:fs/promises";
import { messageOf, Refusal, type RefusalCode } from "#contract";

export type Document = Record<string, unknown>;

export function isDocument(value: unknown): value is Document {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Reads a YAML or JSON file that holds an object. */
export async function readDocument(path: string, code: RefusalCode): Promise<Document> {
  const { LineCounter, parseDocument, visit } = await import("yaml");
  const text = await readFile(path, "utf8").catch((error: unknown) => {
    throw new Refusal(code, `Cannot read ${path}: ${messageOf(error)}`);
  });
  const lineCounter = new LineCounter();
  // Pretty errors quote the line, which may hold a secret.
  const document = parseDocument(text, { prettyErrors: false, lineCounter });
  const [error] = document.errors;
  if (error) throw new Refusal(code, `${path}, line ${lineCounter.linePos(error.pos[0]).line}: ${error.message}`);

  // A number that would not be written back the same stays text: 007 is not 7, and 10.50 is not a float.
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === "number" && String(node.value) !== node.source) node.value = node.source;
    },
  });
  const content: unknown = document.toJS() ?? {};
  if (!isDocument(content)) throw new Refusal(code, `${path} must hold names and their values, as YAML or JSON.`);
  return content;
}
