// The bank's own tables: Spanish names, daily snapshots, and two tables too large to read twice.
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { DataFrame } from "#spark-connect";
import { openBook } from "#test/book";
import { folderWith } from "#test/files";
import { engines, sail } from "#test/parts";
import { LakeFiles } from "../../lake/files/files.ts";
import { settlement } from "./index.ts";
import { natural, settle } from "./testing/bank.ts";

const CONTRACT = { idempr: "0001", idcent: "0007", idprod: "300", idcontr: "0000042" };
const TABLES = (country) => ({
  CONTRATO_AGENTE: { ...CONTRACT, retenalf: "01", fisij: "S" },
  CONTRATO_PERSONA: { ...CONTRACT, tipo_pers: "F", cod_pers: "9", tipo_interv: "01", orden: "1" },
  PERSONA_FISICA: { tipers: "F", codpers: "9", paisresi: country },
  VALOR_IMPUESTO: [
    ["IRPF", "01", "15"],
    ["IRNR", "REDUCED", "19"],
    ["IGIC", "1", "7"],
  ].map(([tipimpos, idimpto, porcentaje]) => ({
    tipimpos,
    idimpto,
    porcentaje,
    fecinvig: "20200101",
    fecfvig: "9999-12-31",
  })),
  CENTRO_OFICINA: { idempr: "0001", idcent: "0007", codprov: "38" },
  PROVINCIA: { codprov: "38", tipimpos: "IGIC" },
  CERTIFICADO_FISCAL: { tipopers: "F", codpers: "9" },
  CERTIFICADO_FISCAL_NR: { tipers: "F", codpers: "9", fecini: "2026-01-01", fecfin: null },
  CERTIFICADO_JURADO_NR: { tipers: "F", codpers: "9", fecini: "2026-01-01", fecfin: null },
});

/** The agent moves to Portugal on 30 March. The snapshot of 1 April is damaged, so reading it would fail. */
async function dailySnapshots(book) {
  const folder = folderWith(
    Object.fromEntries(Object.keys(TABLES()).map((name) => [`${name}/data_date_part=2026-04-01/part.parquet`, "PAR1"])),
  );
  await book.engine.withSession(async (spark) => {
    for (const [day, country] of [
      ["2026-03-29", "ES"],
      ["2026-03-30", "PT"],
    ]) {
      for (const [name, content] of Object.entries(TABLES(country))) {
        const rows = [content].flat();
        const fields = Object.keys(rows[0]).map((column) => ({ name: column, type: "string" }));
        await spark.createDataFrame(rows, fields).write.parquet(join(folder, name, `data_date_part=${day}`));
      }
    }
  });
  return folder;
}

/** From an explained plan, the operators that the rows of the scan of `column` pass through, in order. */
function operatorsAfterScan(plan, column) {
  // The line breaks that are trimmed from keys show in the plan as themselves.
  const lines = plan.split(/(?<!\r)\n(?![)"])/);
  const depthOf = (line) => line.search(/[A-Za-z]/);
  const scan = lines.findIndex((line) => /FileScan|DataSourceExec/.test(line) && line.includes(column));
  const path = [lines[scan]];
  for (const line of lines.slice(0, scan).reverse()) if (depthOf(line) < depthOf(path.at(-1))) path.push(line);
  return path;
}

describe.each(engines)("on $name", (engine) => {
  test("the nine tables give rates from one snapshot, and the large ones are scanned once, with no shuffle", async () => {
    const book = openBook(engine);
    const inputs = await dailySnapshots(openBook(sail));
    const plans = [];
    const explainCalls = (prototype, method, frameOf) => {
      const original = prototype[method];
      const spy = vi.spyOn(prototype, method).mockImplementation(async function (...args) {
        const frame = frameOf(this, args);
        plans.push({
          tree: JSON.stringify(frame.relation, (_, value) => (typeof value === "bigint" ? "" : value)),
          frame,
        });
        if (/CONTRATO_PERSONA|PERSONA_FISICA/.test(plans.at(-1).tree))
          Object.assign(plans.at(-1), { physical: await frame.explain() });
        return original.apply(this, args);
      });
      onTestFinished(() => spy.mockRestore());
    };
    explainCalls(LakeFiles.prototype, "write", (_, [frame]) => frame);
    explainCalls(DataFrame.prototype, "collect", (frame) => frame);

    const job = await book.run({ type: "settlement", inputs });
    expect(await job.lines("rates")).toEqual([
      "0001 0007 300 0000042 F 9 non_resident_documented 19.0000 special IGIC 7.0000",
    ]);
    const filesRead = Object.values(job.manifest.inputs).flatMap(({ files }) => files);
    expect(filesRead.filter(({ name }) => !name.includes("=2026-03-30/"))).toEqual([]);

    for (const [table, column] of Object.entries({ CONTRATO_PERSONA: "cod_pers", PERSONA_FISICA: "paisresi" })) {
      const scans = plans.filter(({ tree }) => tree.includes(table));
      expect(scans.map(({ tree }) => tree.split(table).length - 1)).toEqual([1]);
      const firstJoinOrShuffle = operatorsAfterScan(scans[0].physical, column).find((line) =>
        /Join|Exchange|Hash\(/.test(line),
      );
      expect(firstJoinOrShuffle).toMatch(/BroadcastHashJoin.*LeftSemi|mode=CollectLeft, join_type=(Left|Right)Semi/s);
    }
  });
});

test("the param snapshot chooses the day; with none that early, the error lists those that exist", async () => {
  const book = openBook(sail);
  const inputs = await dailySnapshots(book);
  const asOf = (snapshot) => book.run({ type: "settlement", inputs, params: { snapshot } });
  expect(await (await asOf("2026-03-29")).rows("rates")).toMatchObject([{ withholding_case: "resident_rate" }]);
  expect((await asOf("2026-03-28")).error.message).toMatch(
    /no snapshot on or before 2026-03-28.*2026-03-29, 2026-03-30, 2026-04-01/,
  );
});

test("a snapshot's day may also be a column", async () => {
  const on = (data_date_part, country) => ({ ...natural("ana"), country, data_date_part });
  const run = (...persons) => settle(openBook(sail), { persons });
  expect(
    await (await run(on("2026-03-01", "PT"), on("20260331", "ES"), on("2026-04-01", "FR"))).rows("rates"),
  ).toMatchObject([{ withholding_case: "resident_rate" }]);
  expect((await run(on("2026-03-31", "ES"), on("", "PT"))).error.message).toMatch(
    /data_date_part is empty or not a day/,
  );
});

test("the sample bank has every case, its stated size and no orphans", async () => {
  const book = openBook(sail);
  const inputs = folderWith();
  await book.engine.withSession(async (spark) => {
    for (const [name, rows] of Object.entries(settlement.sample.generate(spark, { scale: 1, seed: 7 })))
      await rows.write.parquet(join(inputs, name));
  });
  const job = await book.run({ type: "settlement", inputs });
  const rates = await job.rows("rates");
  const distinct = (column) => [...new Set(rates.map((row) => row[column]))].sort();

  expect(distinct("withholding_case")).toHaveLength(6);
  expect(distinct("tax_case")).toEqual(["general", "not_subject", "special"]);
  expect(distinct("tax_type")).toEqual(["ABROAD", "IGIC", "IPSI", "IVA", null]);
  expect(rates.length).toBeGreaterThan(1_205);
  expect(rates.length).toBeLessThan(1_250);
  expect(Object.fromEntries(job.steps.map(({ name, rows }) => [name, rows]))).toMatchObject({
    contracts: 1_200,
    offices: 300,
    provinces: 52,
    bad_data: 0,
  });
  expect(job.warnings.map(({ code }) => code)).toEqual(["taxable_empty"]);
});
