/** Control characters in users' data are shown, not obeyed. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

const printableLines = (text: string): string => `${text.split("\n").map(printable).join("\n")}\n`;

/** Results go to standard output. */
export function print(text = ""): void {
  process.stdout.write(printableLines(text));
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Progress and errors go to standard error. */
export function note(text: string): void {
  process.stderr.write(printableLines(text));
}

export function seconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(1)} s`;
}

/** As a shell needs it written. */
export function shellWord(text: string): string {
  return /^[\w./=:,@+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
