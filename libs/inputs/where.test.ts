import { describe, expect, test } from "vitest";
import { cells, parquetFolder, reader } from "#test/copier";
import { engines, sail } from "#test/parts";

const FILE = {
  "a.csv": `id;amount;País;peso;alta;at;paid;código
A;10,50;ES;9;31/01/2026;2026-03-31 18:00;sí;007
B;9,50; PT ;10;01/02/2026;2026-04-01 00:00;no;7
C;;;;;;;
`,
};
const condition = (column, operator, value) => ({ column, operator, value });
const ids = async (job) => (await cells(job, "id")).join("");

test.each([
  ["pais", "=", "ES", "A"],
  ["pais", "!=", "ES", "BC"],
  ["pais", "in", ["PT", "FR"], "B"],
  ["pais", "notIn", ["PT"], "AC"],
  ["pais", "isNull", undefined, "C"],
  ["pais", "notNull", undefined, "AB"],
  ["pais", "=", "x' OR '1'='1", ""],
  ["amount", ">", "9.5", "A"],
  ["amount", "=", 10.5, "A"],
  ["peso", "<", "10", "A"],
  ["alta", ">=", "2026-02-01", "B"],
  ["at", "<=", "2026-03-31", "A"],
  ["at", ">", "2026-03-31 17:59", "AB"],
  ["paid", "=", false, "B"],
  ["codigo", "=", "007", "A"],
])("%s %s %j keeps %s", async (column, operator, value, kept) => {
  expect(await ids(await reader(sail)(FILE, { where: [condition(column, operator, value)] }))).toBe(kept);
});

describe.each(engines)("on $name", (engine) => {
  test("rows that are left out are not checked, and one that cannot be decided on is bad", async () => {
    const file = "id,amount,pais,peso\nA,1,ES,5\nB,oops,PT,5\nC,1,ES,n/a\nD,1,PT,n/a\n";
    const where = [condition("pais", "=", "ES"), condition("peso", ">", 1)];
    const { error } = await reader(engine)({ a: file }, { where });
    expect(error.examples).toMatchObject([{ line: 4, column: "peso", value: "n/a" }]);
  });

  test("typed columns and partition folders can be tested", async () => {
    const columns = `{"id": ["A", "B", "C"], "w": [0.123456789012345, 2.0, 0.1], "d": [date(2026, 3, 1)] * 3, "n": ["Mun\\u0303oz ", "Muñoz", "x"]}`;
    const folder = parquetFolder(`{"pais=ES/a": ${columns}, "pais=PT/a": ${columns}}`);
    const where = [
      ["pais", "=", "ES"],
      ["w", "<", 1],
      ["d", "=", "2026-03-01"],
      ["n", "=", "Muñoz"],
    ];
    expect(await ids(await reader(engine)(folder, { where: where.map((parts) => condition(...parts)) }))).toBe("A");
  });
});

test("a condition that cannot be meant is refused, and one that keeps nothing is pointed out", async () => {
  const run = (...parts) => reader(sail)(FILE, { where: [condition(...parts)] });
  expect((await run("pias", "=", "ES")).error.message).toMatch(/lacks pias \(given in where\).*País/);
  expect((await run("amount", ">", "1,5")).error.message).toMatch(/Give a plain number/);
  expect((await run("at", ">", "2026-02-30")).error.message).toMatch(/Give a date/);
  await expect(run("pais", "in", "ES")).rejects.toThrow(/in takes a list/);
  expect((await run("pais", "=", "es")).warnings).toMatchObject([{ message: "things has no rows that meet `where`." }]);
});
