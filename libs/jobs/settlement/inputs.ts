import { field, input } from "#definition";
import { type Column, coalesce, lit, upper } from "#spark-connect";
import type { Run } from "./params.ts";
import { CONTRACT_KEY, OFFICE_KEY, PAIR_KEY, PERSON_KEY } from "./rules/keys.ts";
import { hasNotExpired, hasStarted, settlementDate } from "./rules/terms.ts";

const officeKey = { company: field.text({ aliases: ["idempr"] }), office: field.text({ aliases: ["idcent"] }) };
export const contractKey = {
  ...officeKey,
  product: field.text({ aliases: ["idprod"] }),
  contract: field.text({ aliases: ["idcontr"] }),
};
export const personKey = {
  person_type: field.code(
    { F: [], J: [] },
    { aliases: ["tipo_pers", "tipers", "tipopers"], description: "F natural, J legal" },
  ),
  person: field.text({ aliases: ["cod_pers", "codpers"] }),
};
export const PERCENT = { precision: 7, scale: 4, range: { min: "0", max: "100" }, isPercent: true };

const snapshot = {
  column: "data_date_part",
  onOrBefore: ({ params, period }: Run): string => params.snapshot ?? settlementDate(params, period),
};

export const contracts = input({
  name: "contracts",
  aliases: ["CONTRATO_AGENTE"],
  description: "The agent contracts",
  key: CONTRACT_KEY,
  columns: {
    ...contractKey,
    withholding_code: field.text({
      aliases: ["retenalf"],
      mayBeEmpty: true,
      description: "A resident's tax_id; all zeros is exempt",
    }),
    taxable: field.boolean({
      aliases: ["fisij"],
      mayBeEmpty: true,
      description: "Whether the territorial tax applies",
    }),
  },
  snapshot,
});

export const parties = input({
  name: "contract_parties",
  aliases: ["CONTRATO_PERSONA"],
  description: "Who is on each contract. It may be the bank's whole customer base",
  key: PAIR_KEY,
  columns: {
    ...contractKey,
    ...personKey,
    role: field.text({ aliases: ["tipo_interv"], optional: true }),
    rank: field.integer({
      aliases: ["orden"],
      default: "1",
      description: "The lower rank wins a leftover cent on a tie",
    }),
    share: field.decimal({
      precision: 11,
      scale: 4,
      range: { above: "0", max: "1000000" },
      default: "1",
      description: "A weight in the split",
    }),
  },
  snapshot,
  within: { input: contracts, on: CONTRACT_KEY },
  scope: ({ params: { roles } }: Run) =>
    roles ? coalesce(upper("role").isin(roles.map((role) => role.toUpperCase())), lit(false)) : lit(true),
});

const ofAgents = { key: PERSON_KEY, snapshot, within: { input: parties, on: PERSON_KEY } };

export const persons = input({
  ...ofAgents,
  name: "persons",
  aliases: ["PERSONA_FISICA"],
  description: "Where each natural person lives. It may be the bank's whole customer base",
  columns: { ...personKey, country: field.text({ aliases: ["paisresi"], mayBeEmpty: true }) },
});

export const taxCertificates = input({
  ...ofAgents,
  name: "tax_certificates",
  aliases: ["CERTIFICADO_FISCAL"],
  description: "Persons who have given a tax certificate",
  columns: personKey,
  keep: "always",
});

const started = ({ params, period }: Run): Column => hasStarted(settlementDate(params, period));

const document = {
  ...personKey,
  valid_from: field.date({ aliases: ["fecini"] }),
  valid_to: field.date({ aliases: ["fecfin"], mayBeEmpty: true, description: "The last day; empty is open" }),
};

export const residenceCertificates = input({
  ...ofAgents,
  name: "residence_certificates",
  aliases: ["CERTIFICADO_FISCAL_NR"],
  description: "Non-residents' certificates of residence",
  columns: document,
  keep: "always",
  scope: started,
});

export const swornStatements = input({
  ...ofAgents,
  name: "sworn_statements",
  aliases: ["CERTIFICADO_JURADO_NR"],
  description: "Non-residents' sworn statements",
  columns: document,
  keep: "always",
  scope: started,
});

export const taxRates = input({
  name: "tax_rates",
  aliases: ["VALOR_IMPUESTO"],
  description: "Every rate. Only those in force on the settlement date are read",
  key: ["tax_type", "tax_id"],
  keep: "always",
  columns: {
    tax_type: field.text({ aliases: ["tipimpos"] }),
    tax_id: field.text({ aliases: ["idimpto"] }),
    percent: field.decimal({ ...PERCENT, aliases: ["porcentaje"] }),
    valid_from: field.date({ aliases: ["fecinvig"] }),
    valid_to: field.date({ aliases: ["fecfvig"], mayBeEmpty: true, description: "The last day; empty is open" }),
  },
  snapshot,
  scope: (run: Run) => started(run).and(hasNotExpired(settlementDate(run.params, run.period))),
});

export const offices = input({
  name: "offices",
  aliases: ["CENTRO_OFICINA"],
  description: "Each office's province",
  key: OFFICE_KEY,
  columns: { ...officeKey, province: field.text({ aliases: ["codprov"], mayBeEmpty: true }) },
  snapshot,
  within: { input: contracts, on: OFFICE_KEY },
});

export const provinces = input({
  name: "provinces",
  aliases: ["PROVINCIA"],
  description: "Each province's territorial tax",
  key: ["province"],
  columns: {
    province: field.text({ aliases: ["codprov"] }),
    tax_type: field.text({ aliases: ["tipimpos"], mayBeEmpty: true }),
  },
  snapshot,
});

export const accruals = input({
  name: "accruals",
  aliases: ["DEVENGO"],
  description: "What each contract earned. Without it, only `rates` is built",
  optional: true,
  key: [...CONTRACT_KEY, "concept"],
  counted: { date: "date", amount: "amount" },
  columns: {
    ...contractKey,
    concept: field.text({ aliases: ["concepto"] }),
    amount: field.money({ aliases: ["importe"], description: "Negative for a clawback" }),
    date: field.date({ aliases: ["fecha"] }),
  },
});

export const allInputs = [
  contracts,
  parties,
  persons,
  taxRates,
  offices,
  provinces,
  taxCertificates,
  residenceCertificates,
  swornStatements,
  accruals,
];
