// Which marks the bad data of each table takes with it.
import { fault, type Link, link, quarantine } from "#definition";
import { col, concat, count, type DataFrame, lit, named, upper } from "#spark-connect";
import * as inputs from "./inputs.ts";
import { BALANCE_KEY, conflicting, DAY } from "./rules/balances.ts";
import { principalGroups } from "./rules/details.ts";

const { marcas, diccionario, facility, balance, cliente } = inputs;
const MARK = ["sistema", "contrato"];

/** The marks of each `expediente`, which another table may call otherwise. */
const byFile = (marks: DataFrame, name = "expediente"): DataFrame =>
  marks.select(...MARK, col("expediente").alias(name)).distinct();

const byClient = (marks: DataFrame, facilities: DataFrame): DataFrame =>
  facilities
    .join(byFile(marks), ["expediente"], "inner")
    .select(...MARK, "cliente")
    .distinct();

const linkByFile = (name: string): Link =>
  link({ needs: { marcas }, trace: (rows, { marcas }) => rows.join(byFile(marcas, name), [name], "left") });

/** The row might have been its global code's latest, so the marks of any local code of that one depend on it. */
const linkByCodes = link({
  needs: { marcas, diccionario },
  trace(rows, { marcas, diccionario }) {
    const all = rows
      .select("contrato_global", "contrato_local")
      .unionByName(diccionario.select("contrato_global", "contrato_local"));
    const under = (code: string): DataFrame => all.select("contrato_global", col(code).alias("contrato"));
    const marks = under("contrato_global")
      .unionByName(under("contrato_local"))
      .join(marcas.select(...MARK), ["contrato"], "inner")
      .withColumn("system_code", upper("sistema"))
      .distinct();
    return rows
      .withColumn("system_code", upper("sistema"))
      .drop("sistema")
      .join(marks, ["contrato_global", "system_code"], "left");
  },
});

const versions = (cause: string, things: string) =>
  named({ cause: lit(cause), detail: concat(col("versions").cast("string"), lit(` different ${things}`)) });

const twoBalances = fault({
  input: balance,
  key: [...BALANCE_KEY, DAY],
  causes: {
    repeated: { reason: "one client and tranche has different rows for one day", remedy: "Keep one of them." },
  },
  needs: { balance, marcas },
  build: ({ balance, marcas }) =>
    conflicting(balance)
      .join(byFile(marcas), ["expediente"], "left")
      .select(...MARK, ...BALANCE_KEY, DAY, ...versions("repeated", "rows")),
});

const twoGroups = fault({
  input: cliente,
  key: ["cliente", "contrato"],
  causes: { repeated: { reason: "a client has two principal groups", remedy: "Leave relacion_principal Y on one." } },
  needs: { cliente, facility, marcas },
  build: ({ cliente, facility, marcas }) =>
    principalGroups(cliente)
      .groupBy("cliente")
      .agg(count().alias("versions"))
      .filter(col("versions").gt(1))
      .join(byClient(marcas, facility), ["cliente"], "left")
      .select(...MARK, "cliente", ...versions("repeated", "groups")),
});

export const quarantined = quarantine({
  unit: { name: "marked contract", plural: "marked contracts", key: MARK },
  faults: [twoBalances, twoGroups],
  links: {
    diccionario: linkByCodes,
    facility: linkByFile("expediente"),
    balance: linkByFile("expediente"),
    novaciones: linkByFile("archivo"),
    cliente: link({
      needs: { marcas, facility },
      trace: (rows, { marcas, facility }) => rows.join(byClient(marcas, facility), ["cliente"], "left"),
    }),
  },
});
