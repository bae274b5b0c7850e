import { counted, defineJob, view, warning } from "#definition";
import { col, count } from "#spark-connect";
import { checks } from "./checks.ts";
import { explainers } from "./explain.ts";
import { allInputs, cliente, facility } from "./inputs.ts";
import { encrypts, params, type Run } from "./params.ts";
import { report } from "./report.ts";
import { FACILITY_KEY, principalGroups, repeatedFacilities } from "./rules/details.ts";
import { SAMPLE_PERIOD, sampleTables } from "./sample.ts";
import { marks, matched } from "./steps.ts";
import { contracts, unmatched } from "./tables.ts";

export const sustainability = defineJob({
  type: "sustainability",
  description: "Builds a bank's monthly table of sustainable-finance contracts",
  inputs: allInputs,
  params,
  tables: [contracts, unmatched],
  // Both may hold what is encrypted, and a command's output often ends in a log.
  headline: [],
  explainers,
  report,
  checks,
  encrypts,
  publishedInParts: { column: "sistema", parts: ({ systems }) => [...new Set(systems)] },
  warnings: [
    warning({
      code: "shared_tranche",
      message: (cases) =>
        `Two facility rows of a contract share oficina, cliente and tramo, so their balance appears twice (${counted(cases, "time")}).`,
      needs: { matched, facility },
      build: ({ matched, facility }) =>
        repeatedFacilities(matched, facility, [...FACILITY_KEY, "oficina", "cliente", "tramo"]),
    }),
    warning({
      code: "no_principal_groups",
      message: () => "No row of cliente has relacion_principal Y and a group, so every grupo_id is empty.",
      needs: { cliente },
      build: ({ cliente }) => principalGroups(cliente).agg(count().alias("groups")).filter(col("groups").eq(0)),
    }),
    warning({
      code: "not_encrypted",
      message: (rows) => `The param encrypt leaves cliente in the clear, in ${counted(rows, "row")}.`,
      when: ({ encrypt }: Run["params"]) => encrypt?.includes("cliente") === false,
      needs: { contracts },
      build: ({ contracts }) => contracts.filter(col("cliente").isNotNull()),
    }),
    warning({
      code: "unmatched_marks",
      message: (rows) => `The dictionary has no pair for ${counted(rows, "mark")}. See the table unmatched.`,
      needs: { unmatched },
      build: ({ unmatched }) => unmatched,
    }),
  ],
  summary: [
    view({ needs: { marks }, build: ({ marks }) => marks.agg(count().alias("marks")) }),
    view({
      needs: { matched, facility },
      build: ({ matched, facility }) =>
        repeatedFacilities(matched, facility, FACILITY_KEY).agg(count().alias("contractsWithSeveralRows")),
    }),
  ],
  sample: { period: SAMPLE_PERIOD, generate: sampleTables },
});
