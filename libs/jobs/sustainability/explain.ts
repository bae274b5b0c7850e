import { type Answer, explainer, type JsonRow, only, type Question, type Section, type Step } from "#definition";
import * as steps from "./steps.ts";
import { contracts } from "./tables.ts";

const MARK = ["sistema", "contrato"];
const TRANCHE = ["expediente", "oficina", "cliente", "tramo"];

async function explain({ kept, rows, row, say }: Question): Promise<Answer> {
  const contract = only(row, MARK);
  const each = (...columns: string[]): JsonRow[] => [
    ...new Map(rows.map((one) => [JSON.stringify(only(one, columns)), only(one, columns)])).values(),
  ];
  async function after(step: Step, title: string, keys: JsonRow[], columns: string[]): Promise<Section> {
    const found = await Promise.all(keys.map((key) => kept.find(step, key)));
    const shown = found.flatMap((listing) => listing.rows).map((one) => only(one, columns));
    const text = (one: JsonRow): string => JSON.stringify(one);
    return { title, rows: shown.sort((a, b) => (text(a) < text(b) ? -1 : 1)), isCut: found.some(({ isCut }) => isCut) };
  }
  const asMarked = each("sistema", "contrato_marcado").map(({ sistema = null, contrato_marcado = null }) => ({
    sistema,
    contrato: contrato_marcado,
  }));
  const ofMark = ["fecha_corte", "contrato", "expediente"];
  const ofRow = ["fecha_corte", ...TRANCHE];
  const balance = ["fecha_corte_blc", "imp_dispu", "imp_dispo", "importe_total"];
  const sections = await Promise.all([
    after(steps.marks, say("1. Its marks", "1. Sus marcas"), asMarked, [...ofMark, "marca_sost", "cat_sost"]),
    after(
      steps.matched,
      say("2. With its pairs of codes", "2. Con sus pares de códigos"),
      [contract],
      [...ofMark, "contrato_local"],
    ),
    after(
      steps.withFacilities,
      say("3. With its tranches and clients", "3. Con sus tramos y clientes"),
      [contract],
      [...ofRow, "porc_total"],
    ),
    after(
      steps.totalled,
      say("4. The balances of its expediente", "4. Los saldos de su expediente"),
      each("expediente"),
      [...TRANCHE, ...balance],
    ),
    after(steps.latestBalances, say("5. The latest of each", "5. El último de cada uno"), each("expediente"), [
      ...TRANCHE,
      ...balance,
    ]),
    after(steps.withBalances, say("6. With those balances", "6. Con esos saldos"), [contract], [...ofRow, ...balance]),
    after(
      steps.withGroups,
      say("7. With its clients' groups", "7. Con los grupos de sus clientes"),
      [contract],
      [...ofRow, "grupo_id"],
    ),
    after(
      steps.withNovations,
      say("8. With this year's novations", "8. Con las novaciones del año"),
      [contract],
      [...ofRow, "tipo_novacion"],
    ),
  ]);
  const rule = say(
    "importe_total is all that the tranche's clients had drawn that day, plus what this one may draw",
    "importe_total es todo lo dispuesto ese día por los clientes del tramo, más lo disponible de este",
  );
  return {
    sections: [
      ...sections,
      {
        title: say("9. As published", "9. Tal como se publica"),
        rows: rows.map((one) => only(one, [...ofRow, "grupo_id", "tipo_novacion", ...balance.slice(1)])),
      },
    ],
    conclusion: `${rule}: ${[...new Set(rows.map(({ importe_total }) => importe_total ?? say("empty", "vacío")))].join(", ")}`,
  };
}

export const explainers = [explainer({ table: contracts, by: MARK, explain })];
