// From an agent's accruals to its net.
import { type JsonRow, only, type Section } from "#definition";
import { addedUp, asDifference, asSum, exactPercent, exactShare, plain } from "#money";
import { count, named, sum, Window } from "#spark-connect";
import { leftoverLabel, wholeUnitsNote } from "../../leftovers.ts";
import { accruals } from "../inputs.ts";
import { taxLines } from "../rules/amounts.ts";
import { AGENT_KEY, CONTRACT_KEY } from "../rules/keys.ts";
import { byContract, byTax, rates, shares } from "../tables.ts";
import { type Asked, contractOf, having } from "./question.ts";

const TERMS_SHOWN = 12;
const SPLIT_KEY = [...CONTRACT_KEY, "concept"];

export async function earningsOf({ kept, say, currency }: Asked, scope: JsonRow): Promise<Section[]> {
  if (!kept.has(shares, "share") || !kept.has(accruals)) return [];
  const own = kept
    .frame(shares)
    .filter(having(scope))
    .select(...SPLIT_KEY);
  const ofSplit = Window.partitionBy(...SPLIT_KEY);
  const splits = kept
    .frame(shares)
    .join(own, SPLIT_KEY, "semi")
    .select(
      ...SPLIT_KEY,
      ...AGENT_KEY.slice(1),
      "amount",
      "share",
      "gross",
      ...named({ shares: sum("share").over(ofSplit), agents: count().over(ofSplit) }),
    )
    .filter(having(scope));
  const [accrued, split] = await Promise.all([
    kept.list(
      kept
        .frame(accruals)
        .join(own, SPLIT_KEY, "semi")
        .orderBy(...SPLIT_KEY, "date", "amount"),
    ),
    kept.list(splits.orderBy(...SPLIT_KEY)),
  ]);
  const [contract, concept] = [say("contract", "contrato"), say("concept", "concepto")];
  const parts = split.rows.map(({ gross }) => gross);
  const isShared = split.rows.some(({ agents }) => Number(agents) > 1);
  return [
    {
      title: say("Accruals", "Devengos"),
      rows: accrued.rows.map((row) => ({
        [contract]: contractOf(row),
        [concept]: row.concept ?? null,
        [say("date", "fecha")]: row.date ?? null,
        [say("amount", "importe")]: row.amount ?? null,
      })),
      isCut: accrued.isCut,
    },
    {
      title: say("The agent's share", "La parte del agente"),
      lines: [
        isShared
          ? say(
              "Each contract's total for a concept is split by share. Each agent gets whole cents, and the cents left go to the largest remainders.",
              "El total de cada contrato y concepto se reparte por participación. Cada agente recibe céntimos enteros, y los que sobran van a los restos mayores.",
            )
          : say("It is the only agent, so each total is its own.", "Es el único agente, así que cada total es suyo."),
        ...(isShared ? wholeUnitsNote(say, currency) : []),
        ...(parts.length > 1 && !split.isCut
          ? [
              `${say("Gross", "Bruto")} = ${parts.length > TERMS_SHOWN ? say("the sum of these", "la suma de estas") : asSum(parts)} = ${addedUp(parts)}`,
            ]
          : []),
      ],
      rows: split.rows.map((row) => {
        const { exact, floor } = exactShare(row.amount, row.share, row.shares, currency);
        const working = {
          [say("total × share / all shares", "total × parte / todas")]:
            `${row.amount} × ${plain(row.share)} / ${plain(row.shares)} = ${exact}`,
          [leftoverLabel(say, currency)]: floor === row.gross ? null : say("yes", "sí"),
        };
        return {
          [contract]: contractOf(row),
          [concept]: row.concept ?? null,
          ...(isShared && working),
          [say("gross", "bruto")]: row.gross ?? null,
        };
      }),
      isCut: split.isCut,
    },
  ];
}

export async function percentsOf({ kept, say, row, params }: Asked): Promise<Section[]> {
  // Jobs from before by_tax have the two tables that it is made from.
  const lines = kept.has(byTax) ? kept.frame(byTax) : taxLines(kept.frame(byContract), kept.frame(rates), params);
  const { rows } = await kept.list(lines.filter(having(only(row, AGENT_KEY))).orderBy("tax_type", "percent"));
  if (rows.length === 0) return [];
  const section = (kind: "tax" | "withholding", title: string): Section => {
    const own = rows.filter((line) => line.kind === kind);
    const worked = own.map(({ tax_type, base, percent, amount }) => {
      const exact = exactPercent(base, percent);
      const rounded = exact === amount ? "" : say(`, rounded to ${amount}`, `, redondeado a ${amount}`);
      return `${kind === "tax" && tax_type ? `${tax_type}: ` : ""}${base} × ${plain(percent)}% = ${exact}${rounded}`;
    });
    const amounts = own.map(({ amount }) => amount);
    return { title, lines: own.length > 1 ? [...worked, `${asSum(amounts)} = ${addedUp(amounts)}`] : worked };
  };
  return [
    section("tax", say("Tax, once for each rate", "Impuesto, una vez por tipo")),
    section("withholding", say("Withholding, once for each rate", "Retención, una vez por tipo")),
  ];
}

export function netOf({ row: { gross, tax, withholding, net }, say }: Asked): string {
  return `${say("Net = gross + tax - withholding", "Neto = bruto + impuesto - retención")} = ${asDifference(asSum([gross, tax]), withholding)} = ${net}`;
}
