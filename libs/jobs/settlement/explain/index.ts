import { type Explainer, explainer, only, type Section, type Table } from "#definition";
import { plain } from "#money";
import { accruals, taxRates } from "../inputs.ts";
import { byAgent, byConcept, byContract, byTax, rates } from "../tables.ts";
import { earningsOf, netOf, percentsOf } from "./amounts.ts";
import { casesOf } from "./cases.ts";
import type { Asked } from "./question.ts";

type Part = (asked: Asked, scope: Asked["row"]) => Promise<Section[]>;

function ofTable(table: Table, parts: Part[], conclude: (asked: Asked) => string): Explainer {
  return explainer({
    table,
    async explain(asked: Asked) {
      const { kept, row, say } = asked;
      const sections = await Promise.all(parts.map((part) => part(asked, only(row, table.key))));
      const isWhole = kept.has(table === rates ? taxRates : accruals);
      const note = say(
        "This job kept no accruals, documents, rates or bases. Run it again, as a dry run if need be, to see them.",
        "Este trabajo no guardó devengos, documentos, tipos ni bases. Para verlos, repítalo, aunque sea como simulación.",
      );
      return { sections: sections.flat(), conclusion: conclude(asked), notes: isWhole ? [] : [note] };
    },
  });
}

const grossOf = ({ row, say }: Asked): string =>
  `${say("Gross = the sum of its shares", "Bruto = la suma de sus partes")} = ${row.gross}`;

export const explainers = [
  ofTable(byAgent, [earningsOf, casesOf, percentsOf], netOf),
  ofTable(byContract, [earningsOf], grossOf),
  ofTable(byConcept, [earningsOf], grossOf),
  ofTable(byTax, [percentsOf], ({ row, say }) =>
    say(
      `${plain(row.percent)}% of ${row.base}, rounded, is ${row.amount}`,
      `El ${plain(row.percent)}% de ${row.base}, redondeado, es ${row.amount}`,
    ),
  ),
  ofTable(rates, [casesOf], ({ row, say }) => {
    const [tax, withholding] = [plain(row.tax_percent), plain(row.withholding_percent)];
    return say(
      `Tax is ${tax}%, and withholding ${withholding}%`,
      `El impuesto es del ${tax}%, y la retención del ${withholding}%`,
    );
  }),
];
