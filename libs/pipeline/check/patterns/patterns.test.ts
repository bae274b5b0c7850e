import { describe, expect, test } from "vitest";
import { Engine } from "#engine";
import { col } from "#spark-connect";
import { engines, sail } from "#test/parts";
import { matchesWhole } from "./index.ts";

const matching = (url, pattern, texts) =>
  new Engine(url).withSession(async (spark) => {
    const rows = texts.map((text, id) => ({ id, text }));
    const fields = [
      { name: "id", type: "int" },
      { name: "text", type: "string" },
    ];
    const found = spark.createDataFrame(rows, fields).filter(matchesWhole(col("text"), pattern));
    return (await found.orderBy("id").collect()).map(({ text }) => text);
  });

const isAccepted = (pattern) => {
  try {
    return Boolean(matchesWhole(col("text"), pattern));
  } catch {
    return false;
  }
};

describe.each(engines)("on $name", ({ url }) => {
  test.each([
    ["\\p{L}{1,255}", ["Muñoz", "𐐀".repeat(255)], ["", "a1", "ñ".repeat(256)]],
    ["^[\\p{L} .'-]{300,}$", ["a ".repeat(150)], ["a".repeat(299)]],
    ["\\p{Letter}+\\P{Script=Latin}", ["añ1", "aλ"], ["ab"]],
    ["(?<the_$name>a|b)+?", ["ab"], ["c"]],
    ["\\u{1F600}\\ud83d\\ude00\\u00f1\\x41\\cI\\é", ["😀😀ñA\té"], ["x"]],
    ["\\<a\\>", ["<a>"], ["a"]],
    ["[+--][*+][a&&b~~[]", ["-*&", ",+["], ["a*a"]],
    ["[^][^\\W\\d]|[]|\\p{Cs}", ["\na"], ["", "a1"]],
    ["a.\\\\d\\b", ["a\r\\d"], ["a\n\\d"]],
    ["(?i)é\\W", ["É!"], ["ék"]],
  ])("%s", async (pattern, taken, others) => {
    expect(await matching(url, pattern, [...taken, ...others])).toEqual(taken);
  });
});

test.each([
  ["\\p{L}{1,255} \\d", "repeats too much"],
  ["((a{100}){100}){100}", "repeats too much"],
  ["(){99999999999}", "repeats too much"],
  [`${"(".repeat(61)}a${")".repeat(61)}`, "nests over 60 groups"],
  ["\\ud83d", "half of a character"],
  ["[\\!-\\ ]", "out of order"],
  ["(a)\\1", "looks ahead, behind or back"],
])("%s is refused", (pattern, message) => {
  expect(() => matchesWhole(col("text"), pattern)).toThrow(message);
});

test.each([
  ["", "\\p{L}", 200],
  ["", "\\p{Lu}", 330],
  ["", "\\P{N}", 400],
  ["", "[\\p{L}\\p{M}\\d ]", 180],
  ["", "\\p{sc=Latin}", 2500],
  ["", ".", 8000],
  ["", "\\w", 60_000],
  ["", "(a|bé)", 15_000],
  ["", "\\d", 60_000],
  ["(?i)", "\\W", 2000],
  ["(?i)", "[a-zà-ž]", 1000],
])("Sail runs the longest repetition of %s%s that is accepted", async (flags, atom, atLeast) => {
  const patternOf = (count) => `${flags}x${atom}{0,${count}}`;
  let most = 0;
  for (let step = 2 ** 18; step >= 1; step /= 2) if (isAccepted(patternOf(most + step))) most += step;
  expect(most).toBeGreaterThan(atLeast);
  expect(await matching(sail.url, patternOf(most), ["x"])).toEqual(["x"]);
});
