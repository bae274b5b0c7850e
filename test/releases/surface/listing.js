// Sorted lines as a file. Each word that a line shares with the one before it is a space, which keeps the file small.

export function toListing(lines) {
  const shortened = lines.map((line, at) => {
    const [words, before] = [line.split(" "), (lines[at - 1] ?? "").split(" ")];
    const shared = words.findIndex((word, place) => word !== before[place]);
    return " ".repeat(shared) + words.slice(shared).join(" ");
  });
  return `${shortened.join("\n")}\n`;
}

export function fromListing(text) {
  let words = [];
  return text
    .trimEnd()
    .split("\n")
    .map((line) => {
      words = [...words.slice(0, line.search(/\S/)), ...line.trimStart().split(" ")];
      return words.join(" ");
    });
}
