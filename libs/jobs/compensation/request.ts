import { z } from "zod";
import { type Context, params as defineParams, field, input } from "#definition";
import { isType, MAX_PASSENGERS, PRICE_LIMIT } from "./rules/index.ts";

export const params = defineParams({
  weight: z
    .enum(["validations", "passengers"])
    .default("validations")
    .describe("What a tap weighs: 1 (-1 where passengers is negative), or its passengers"),
  countTransfers: z.boolean().default(false).describe("Whether a transfer has weight and uses up a trip"),
  ledger: z.boolean().default(true).describe("Whether to build the ledger, which is most of the work"),
});
export type Run = Context<z.output<typeof params>>;

const PRICE = { min: "0", below: `${PRICE_LIMIT}` };

export const validations = input({
  name: "validations",
  description: "One row per tap: the period's, or the whole history of each pass",
  key: ["pass_id", "transaction_id"],
  counted: { date: "validated_at", amount: "fare", hasIds: true, ignoring: ["product", "sold_at", "line"] },
  columns: {
    pass_id: field.text({ aliases: ["VENT_PURCHASE_NUMBER"], description: "The pass" }),
    price: field.money({
      aliases: ["VENT_IMPORTE"],
      range: PRICE,
      neededOn: { rows: isType("wallet").not(), label: "on period and trips passes" },
      description: "Of the whole pass; not needed on wallet passes",
    }),
    transaction_id: field.text({ aliases: ["VAL_TRANSACTION_ID"], description: "Unique within a pass" }),
    validated_at: field.timestamp({ aliases: ["VAL_FECHA_HORA"], description: "Local time of the tap" }),
    operator: field.text({ aliases: ["EMPRESA"], description: "Who ran the ride" }),
    passengers: field.integer({
      aliases: ["VAL_PASAJEROS"],
      default: "1",
      range: { min: `-${MAX_PASSENGERS}`, max: `${MAX_PASSENGERS}` },
      description: "Negative cancels earlier rides",
    }),
    pass_type: field.code(
      { period: ["temporal", "2"], trips: ["viajes", "1"], wallet: ["monedero", "0"] },
      { aliases: ["TITULO_TIPO", "TITULO_TIPO_CODIGO"], default: "period", description: "period, trips or wallet" },
    ),
    trips_included: field.integer({
      range: { above: "0" },
      neededOn: { rows: isType("trips"), label: "on trips passes" },
      description: "Needed on trips passes",
    }),
    fare: field.money({
      range: PRICE,
      neededOn: { rows: isType("wallet"), label: "on wallet passes" },
      description: "What this tap charged or refunded; needed on wallet passes",
    }),
    is_transfer: field.boolean({ aliases: ["TRANSBORDO"], default: "false", description: "Continues a journey" }),
    seller: field.text({ default: "CLEARING", sameAs: "operator", description: "Who holds the cash of the sale" }),
    product: field.text({ aliases: ["VENT_PRODUCT_CODE"], optional: true, description: "For reports" }),
    sold_at: field.timestamp({ aliases: ["VENT_FECHA_INS"], optional: true, description: "For reports" }),
    line: field.text({ aliases: ["LINEA"], optional: true, description: "For reports" }),
  },
});
