import type { Block } from "#contract";
import { day, report as defineReport, filtered, type Input, type Reporting } from "#definition";
import { callFunction, coalesce, col, count, type DataFrame, lit, sum } from "#spark-connect";
import { residenceCertificates, swornStatements } from "./inputs.ts";
import type { Run } from "./params.ts";
import { latestInForce } from "./rules/documents.ts";
import { AGENT_KEY, PAIR_KEY, PERSON_KEY } from "./rules/keys.ts";
import { settlementDate } from "./rules/terms.ts";
import { pairs } from "./steps.ts";
import { totalsOfAgents } from "./summary.ts";
import { byAgent, byConcept, byContract, rates } from "./tables.ts";

type Settled = Reporting<Run["params"]>;

const WARNING_DAYS = 60;
const MONEY = { gross: "money", tax: "money", withholding: "money", net: "money" } as const;

function amounts({ kept, filters, say, show }: Settled): Promise<Block>[] {
  const own = (rows: DataFrame): DataFrame => filtered(rows, filters, "company");
  const grossBy = (rows: DataFrame, ...key: string[]): DataFrame =>
    own(rows)
      .groupBy(...key)
      .agg(sum("gross").alias("gross"))
      .orderBy(col("gross").desc(), ...key);
  const located = kept
    .frame(byContract)
    .join(kept.frame(pairs).select(...PAIR_KEY, "province", "tax_type"), PAIR_KEY, "inner");
  const bars = { kind: "bars" } as const;
  return [
    show(totalsOfAgents(own(kept.frame(byAgent))), {
      title: say("Totals", "Totales"),
      columns: { ...MONEY, agents: "integer" },
      chart: { kind: "figures" },
    }),
    show(grossBy(kept.frame(byConcept), "concept"), {
      title: say("Gross by concept", "Bruto por concepto"),
      columns: { concept: "text", gross: "money" },
      chart: bars,
    }),
    show(
      grossBy(located.withColumn("tax_type", coalesce("tax_type", lit(say("No tax", "Sin impuesto")))), "tax_type"),
      {
        title: say("Gross by territorial tax", "Bruto por impuesto territorial"),
        columns: { tax_type: "text", gross: "money" },
        chart: bars,
      },
    ),
    show(
      own(kept.frame(byAgent))
        .orderBy(col("net").desc(), ...AGENT_KEY)
        .limit(15),
      {
        title: say("Largest agents", "Agentes mayores"),
        columns: { company: "text", person_type: ["text", say("Type", "Tipo")], person: "text", ...MONEY },
        explain: { table: byAgent.name, key: [...AGENT_KEY] },
      },
    ),
    show(grossBy(located, "province"), {
      title: say("Gross by province", "Bruto por provincia"),
      columns: { province: "text", gross: "money" },
      chart: bars,
      limit: 15,
    }),
  ];
}

function cases({ kept, filters, say, show }: Settled): Promise<Block>[] {
  const titles = {
    withholding_case: say("Pairs by withholding case", "Pares por caso de retención"),
    tax_case: say("Pairs by tax case", "Pares por caso del impuesto"),
  };
  return Object.entries(titles).map(([name, title]) =>
    show(
      filtered(kept.frame(rates), filters, "company")
        .groupBy(name)
        .agg(count().alias("pairs"))
        .orderBy(col("pairs").desc(), name),
      {
        title,
        columns: { [name]: "text", pairs: "integer" },
        codes: [name],
        chart: { kind: "bars" },
      },
    ),
  );
}

function expiring({ kept, filters, say, show, params, period }: Settled): Promise<Block> {
  const today = settlementDate(params, period);
  const abroad = filtered(kept.frame(rates), filters, "company").filter(col("withholding_case").rlike("^non_resident"));
  const ofKind = (documents: Input, name: string): DataFrame =>
    latestInForce(kept.frame(documents), today).withColumn("document", lit(name));
  const rows = ofKind(residenceCertificates, say("Residence certificate", "Certificado de residencia"))
    .unionByName(ofKind(swornStatements, say("Sworn statement", "Declaración jurada")))
    .join(abroad, PERSON_KEY, "semi")
    .withColumns({ days: callFunction("datediff", col("valid_to"), day(today)) })
    .filter(col("days").lte(WARNING_DAYS))
    .orderBy("valid_to", "person", "document");
  return show(rows, {
    title: say(
      `Non-residents' documents that expire within ${WARNING_DAYS} days`,
      `Documentos de no residentes que caducan en ${WARNING_DAYS} días`,
    ),
    columns: {
      person: "text",
      document: ["text", say("Document", "Documento")],
      valid_to: ["date", say("Last day", "Último día")],
      days: ["integer", say("Days left", "Días restantes")],
    },
    isWide: true,
    limit: 500,
  });
}

export const report = defineReport({
  filters: { company: { from: rates } },
  build: (reporting: Settled) => [
    ...(reporting.kept.has(byAgent) ? amounts(reporting) : []),
    ...cases(reporting),
    reporting.kept.has(swornStatements) && expiring(reporting),
  ],
});
