import { day, field, input } from "#definition";
import { type Column, coalesce, col, lit, upper } from "#spark-connect";
import type { Run } from "./params.ts";

const text = field.text({ mayBeEmpty: true });
const date = field.date({ mayBeEmpty: true });
export const amount = field.money({ precision: 26, scale: 6, mayBeEmpty: true });

const byCutOff = (column: string, { period }: Run): Column => col(column).lte(day(period.lastDay));
const ofChosenSystems = (run: Run): Column =>
  byCutOff("fecha_corte", run).and(coalesce(upper("sistema").isin(run.params.systems), lit(false)));

export const marcas = input({
  name: "marcas",
  description: "The contracts that are marked as sustainable, month by month",
  key: ["sistema", "contrato", "fecha_corte"],
  columns: {
    pais: text,
    entidad: text,
    fecha_corte: field.date(),
    contrato: field.text({ description: "Its global code or its local one" }),
    expediente: text,
    marca_sost: text,
    cat_sost: text,
    fecha_sost: date,
    sistema: text,
    proy_id: text,
    fecha_proy: field.timestamp({ mayBeEmpty: true }),
  },
  scope: ofChosenSystems,
});

export const diccionario = input({
  name: "diccionario",
  description: "Each contract's two codes",
  key: ["contrato_global"],
  columns: {
    contrato_global: field.text(),
    contrato_local: field.text(),
    sistema: text,
    pais: field.text({ mayBeEmpty: true, description: "Rows of RX are ranked apart from the rest" }),
    fecha_corte: field.date(),
  },
  scope: ofChosenSystems,
});

export const facility = input({
  name: "facility",
  description: "Each contract's tranches and clients",
  key: ["expediente"],
  columns: {
    contrato_local: text,
    expediente: field.text(),
    oficina: text,
    cliente: text,
    tramo: text,
    porc_total: field.decimal({ precision: 12, scale: 9, range: { above: "-1000", below: "1000" }, mayBeEmpty: true }),
    fecha_operacion: date,
  },
});

export const balance = input({
  name: "balance",
  description: "What each client has drawn and may draw on each tranche, day by day",
  key: ["expediente"],
  columns: {
    entidad: text,
    oficina: text,
    cliente: text,
    tramo: text,
    expediente: field.text(),
    imp_dispu: { ...amount, description: "Drawn" },
    imp_dispo: { ...amount, description: "Available" },
    imp_ext: amount,
    fecha_corte_blc: field.date(),
  },
  scope: (run: Run) => byCutOff("fecha_corte_blc", run),
});

export const cliente = input({
  name: "cliente",
  description: "Each client's groups",
  key: ["cliente"],
  columns: {
    cliente: field.text(),
    relacion_principal: field.text({ mayBeEmpty: true, description: "Y, or true, on the row of its principal group" }),
    grupo_id: text,
  },
});

export const novaciones = input({
  name: "novaciones",
  description: "The tranches that were renegotiated",
  key: ["archivo"],
  columns: {
    archivo: field.text({ mayBeEmpty: true, description: "An expediente" }),
    delta_archivo: field.text({ mayBeEmpty: true, description: "A tramo" }),
    año_prod_nov: field.integer({ aliases: ["anio_prod_nov"], mayBeEmpty: true }),
  },
});

export const allInputs = [marcas, diccionario, facility, balance, cliente, novaciones];
