// From an operator's passes to what it pays or is paid.
import { type Answer, explainer, ifAnyRows, type JsonRow, type Section } from "#definition";
import { addedUp, asDifference, negated, signOf } from "#money";
import { abs, col, count, type DataFrame, lit, named, sum } from "#spark-connect";
import { withProducts } from "../plans/products.ts";
import { passes } from "../steps.ts";
import { byOperator, byPass, transfers, usage } from "../tables.ts";
import type { Asked } from "./passes.ts";

const LARGEST_PASSES = 10;
const MAX_OPERATORS = 10_000;

async function byProduct(positions: DataFrame, title: string, total: string, { kept, say }: Asked): Promise<Section[]> {
  const sums = positions.groupBy("pass_id").agg(sum("movement").alias("amount"));
  const located = kept.has(passes, "product_hash")
    ? withProducts(
        sums.join(kept.frame(passes).select("pass_id", "product_hash"), ["pass_id"], "inner"),
        kept.frame(usage),
      )
    : sums.withColumn("product", lit(null).cast("string"));
  const { rows, isCut } = await kept.list(
    located
      .groupBy("product")
      .agg(...named({ passes: count(), amount: sum("amount") }))
      .orderBy(col("amount").desc(), "product"),
  );
  const shown = rows.map(({ product, passes = null, amount = null }) => ({
    [say("product", "producto")]: product ?? say("(none)", "(ninguno)"),
    [say("passes", "títulos")]: passes,
    [say("amount", "importe")]: amount,
  }));
  return ifAnyRows({ title, lines: [say(`These add up to ${total}.`, `Suman ${total}.`)], rows: shown, isCut });
}

async function explainOperator(asked: Asked): Promise<Answer> {
  const { kept, say, row } = asked;
  const operator = String(row.operator);
  const ridden = kept.frame(byPass).filter(col("operator").eq(operator));
  const sold = kept.frame(byPass).filter(col("seller").eq(operator));
  const largestFirst = ridden
    .orderBy(abs("movement").desc(), "pass_id")
    .select("pass_id", "trips", "opening", "closing", "movement");
  const [earned, paidOut, largest] = await Promise.all([
    byProduct(
      ridden,
      say(`Earned on the passes that rode ${operator}`, `Ganado con los títulos que viajaron en ${operator}`),
      String(row.earned),
      asked,
    ),
    byProduct(
      sold,
      say(`Paid out on the passes that ${operator} sold`, `Aportado por los títulos que vendió ${operator}`),
      String(row.paid_out),
      asked,
    ),
    kept.list(largestFirst, LARGEST_PASSES),
  ]);
  return {
    sections: [
      ...earned,
      ...ifAnyRows({ title: say("Its largest passes", "Sus títulos mayores"), rows: largest.rows }),
      ...paidOut,
    ],
    conclusion: `${say("Net = earned - paid out", "Neto = ganado - aportado")} = ${asDifference(row.earned, row.paid_out)} = ${row.net}`,
  };
}

async function explainTransfer({ kept, say, row }: Asked): Promise<Answer> {
  const [nets, payments] = await Promise.all([
    kept.find(byOperator, {}, [abs("net").desc(), "operator"], MAX_OPERATORS),
    kept.find(transfers, {}, [], MAX_OPERATORS),
  ]);
  const place = (operator: unknown): number => nets.rows.findIndex((other) => other.operator === operator);
  const inOrder = payments.rows.toSorted((a, b) => place(a.payer) - place(b.payer) || place(a.payee) - place(b.payee));
  const earlier = inOrder.slice(
    0,
    inOrder.findIndex(({ payer, payee }) => payer === row.payer && payee === row.payee),
  );
  const standing = (role: "payer" | "payee"): { working: string; left: string } => {
    const { net } = nets.rows[place(row[role])] as JsonRow;
    const whole = signOf(net) < 0 ? negated(net) : net;
    const settled = addedUp(earlier.filter((other) => other[role] === row[role]).map(({ amount }) => amount));
    const left = addedUp([whole, negated(settled)]);
    return { working: `${whole} - ${settled} = ${left}`, left };
  };
  const [debt, credit] = [standing("payer"), standing("payee")];
  return {
    sections: [
      { title: say("Nets, largest first", "Netos, de mayor a menor"), rows: nets.rows },
      {
        title: say("Transfers, in the order in which they settle", "Transferencias, en el orden en que saldan"),
        lines: [
          say(
            "The first operator that still owes pays the first that is still owed, as much as it can.",
            "El primer operador que aún debe paga al primero que aún no ha cobrado, todo lo que puede.",
          ),
          say(
            `After its earlier transfers, ${row.payer} owes ${debt.working}.`,
            `Tras sus transferencias anteriores, ${row.payer} debe ${debt.working}.`,
          ),
          say(
            `After its earlier transfers, ${row.payee} is owed ${credit.working}.`,
            `Tras sus transferencias anteriores, a ${row.payee} se le debe ${credit.working}.`,
          ),
        ],
        rows: inOrder,
      },
    ],
    conclusion: say(
      `${row.payer} pays ${row.payee} the smaller of ${debt.left} and ${credit.left}: ${row.amount}`,
      `${row.payer} paga a ${row.payee} el menor de ${debt.left} y ${credit.left}: ${row.amount}`,
    ),
  };
}

export const operatorExplainers = [
  explainer({ table: byOperator, explain: explainOperator }),
  explainer({ table: transfers, explain: explainTransfer }),
];
