import { field, table } from "#definition";
import { amount, marcas } from "./inputs.ts";
import * as codes from "./rules/codes.ts";
import { marks, pairs, withNovations } from "./steps.ts";

const text = field.text();
const date = field.date();

const columns = {
  contrato: field.text({ description: "The global code" }),
  contrato_local: text,
  sistema: text,
  expediente: text,
  pais: text,
  entidad: text,
  marca_sost: text,
  cat_sost: text,
  fecha_sost: date,
  oficina: text,
  cliente: text,
  tramo: text,
  porc_total: field.decimal({ precision: 12, scale: 9 }),
  fecha_operacion: date,
  tipo_novacion: field.text({ description: "Y or N" }),
  imp_dispu: amount,
  imp_dispo: amount,
  imp_ext: amount,
  importe_total: { ...amount, description: "It repeats across a tranche's clients, so it must not be summed" },
  grupo_id: text,
  proy_id: text,
  fecha_proy: field.timestamp(),
  fecha_corte: field.date({ description: "The mark's own" }),
};
const KEY = ["sistema", "fecha_corte", "contrato", "contrato_local", "expediente", "oficina", "cliente", "tramo"];

/** Marks may repeat a key, so the other columns settle their order. */
const thenTheRest = (key: string[], all: object): string[] => [...new Set([...key, ...Object.keys(all)])];

export const contracts = table({
  name: "contracts",
  description: "9. Each mark, for each pair of codes, tranche and client",
  key: KEY,
  orderBy: thenTheRest(KEY, columns),
  partitionBy: ["fecha_corte", "sistema"],
  columns,
  needs: { withNovations },
  build: ({ withNovations }) => withNovations.select(...Object.keys(columns), "contrato_marcado"),
});

const UNMATCHED_KEY = ["sistema", "fecha_corte", "contrato"];

export const unmatched = table({
  name: "unmatched",
  description: "The marks that match no pair of codes, as read",
  key: UNMATCHED_KEY,
  orderBy: thenTheRest(UNMATCHED_KEY, marcas.columns),
  partitionBy: ["sistema"],
  columns: marcas.columns,
  needs: { marks, pairs },
  build: ({ marks, pairs }) => codes.unmatched(marks, pairs),
});
