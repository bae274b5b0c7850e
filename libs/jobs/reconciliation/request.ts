import { z } from "zod";
import { type Context, day, params as defineParams, field, type InputSpec, input, month } from "#definition";
import { type Column, col, lit } from "#spark-connect";

export const from = month
  .optional()
  .describe("The first invoice month that counts, as in 2024-01. Default: none, so old debts stay in sight");

export const params = defineParams({
  from,
  movements: z.boolean().default(false).describe("Whether to build the table `movements` too"),
});
export type Run = Context<z.output<typeof params>>;

/** As the power company sends them. */
export const RAW_COLUMNS = [
  ...["Fecha_actual", "Co_operacion", "Nic", "Nis_rad", "Sec_Nis", "Sec_rec", "F_FACT", "Tip_Cli", "TARIFA"],
  ...["EST_CONTRATO", "CONCEPTO", "Importe", "F_adicional", "Valor_recibo", "SECTOR", "Codigo_municipio"],
  ...["Codigo_corregimiento", "Codigo_departamento", "Simbolo_Var", "Consumo"],
];

const attribute = (alias: string) => field.text({ aliases: [alias], optional: true });
export const attributes = {
  customer_type: attribute("Tip_Cli"),
  tariff: attribute("TARIFA"),
  municipality: attribute("Codigo_municipio"),
  district: attribute("Codigo_corregimiento"),
  department: attribute("Codigo_departamento"),
};

export const MOVEMENTS: InputSpec = {
  name: "movements",
  description: "What was billed, rebilled and collected: the power company's raw files, or files with a header",
  key: ["invoice", "customer"],
  columns: {
    kind: field.code(
      { FACT: [], REFA: [], RECA: [] },
      { aliases: ["Tipo"], description: "Billed, rebilled or collected. In a raw file, the start of its name" },
    ),
    posted_on: field.date({ aliases: ["Fecha_actual"] }),
    customer: field.text({ aliases: ["Nic"] }),
    invoice: field.text({ aliases: ["Simbolo_Var"] }),
    invoiced_on: field.date({ aliases: ["F_FACT"], description: "Its month is the invoice's month" }),
    amount: field.money({
      aliases: ["Importe"],
      description: "A payment is positive, and a REFA is the difference; any may be negative",
    }),
    ...attributes,
  },
  feed: {
    kindColumn: "kind",
    delimiter: "\t",
    kinds: { FACT: RAW_COLUMNS, REFA: RAW_COLUMNS.slice(0, -1), RECA: RAW_COLUMNS },
    others: ["CATASTRO_", "CONV_", "NOVEDADES_", "IC_"],
  },
};

export function isFrom({ params: { from } }: Context<{ from?: string }>): Column {
  return from ? col("invoiced_on").gte(day(`${from}-01`)) : lit(true);
}

/** A movement that is posted before its invoice's month is carried from its own month, and shown from the invoice's. */
export function isInvoicedBy({ period }: Context): Column {
  return col("invoiced_on").lte(day(period.lastDay));
}

export const movements = input({ ...MOVEMENTS, counted: { date: "posted_on", amount: "amount" }, scope: isFrom });

/** For the models, which need no files where the book is reconciled every month. */
export const RECONCILED = { type: "reconciliation", input: movements };
