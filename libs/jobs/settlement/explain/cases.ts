// Why each of an agent's contracts has its withholding and its tax.
import { type Input, ifAnyRows, type JsonRow, only, type Section } from "#definition";
import { plain } from "#money";
import { col } from "#spark-connect";
import { residenceCertificates, swornStatements, taxCertificates, taxRates } from "../inputs.ts";
import { CONTRACT_KEY, PAIR_KEY, PERSON_KEY } from "../rules/keys.ts";
import { settlementDate } from "../rules/terms.ts";
import { pairs } from "../steps.ts";
import { rates } from "../tables.ts";
import { type Asked, contractOf, distinctBy, having, personOf } from "./question.ts";

const WITHHOLDING_FACTS = ["withholding_case", "withholding_id"];
const TAX_FACTS = ["tax_case", "office", "tax_type", "taxable"];

export async function casesOf(asked: Asked, scope: JsonRow): Promise<Section[]> {
  const { kept, say, row } = asked;
  const own = kept
    .frame(pairs)
    .filter(having(scope))
    .join(kept.frame(rates).filter(having(scope)), PAIR_KEY, "semi");
  const { rows, isCut } = await kept.list(own.orderBy(...CONTRACT_KEY));
  const isAbroad = rows.some(({ withholding_case }) => String(withholding_case).startsWith("non_resident"));
  const withholdings = distinctBy(rows, WITHHOLDING_FACTS);
  const taxes = distinctBy(rows, TAX_FACTS);
  return [
    {
      title: say("Contracts", "Contratos"),
      rows: rows.map((pair) => ({
        [say("contract", "contrato")]: contractOf(pair),
        [say("code", "código")]: pair.withholding_code ?? null,
        [say("withholding", "retención")]: `${plain(pair.withholding_percent)}% ${pair.withholding_case}`,
        [say("province", "provincia")]: pair.province ?? null,
        [say("tax", "impuesto")]: [`${plain(pair.tax_percent)}%`, pair.tax_type, pair.tax_case]
          .filter(Boolean)
          .join(" "),
      })),
      isCut,
    },
    {
      title: say("Why this withholding", "Por qué esta retención"),
      lines: [
        ...withholdings.map((pair) => naming(rows, pair, WITHHOLDING_FACTS, asked) + whyWithheld(pair, asked)),
        ...(isAbroad ? await documentsOf(only(row, PERSON_KEY), asked) : []),
      ],
    },
    {
      title: say("Why this tax", "Por qué este impuesto"),
      lines: taxes.map((pair) => naming(rows, pair, TAX_FACTS, asked) + whyTaxed(pair, asked)),
    },
    ...(await rateRowsOf(rows, asked)),
  ];
}

/** The contracts that a reason is about, unless it is about them all. */
function naming(all: JsonRow[], pair: JsonRow, facts: string[], { say }: Asked): string {
  const others = all.filter((other) => facts.every((fact) => other[fact] === pair[fact])).length - 1;
  if (others === all.length - 1) return "";
  return `${contractOf(pair)}${others > 0 ? say(` and ${others} more`, ` y ${others} más`) : ""}: `;
}

function whyWithheld(pair: JsonRow, { say }: Asked): string {
  const { country, withholding_code: code } = pair;
  const who = personOf(pair);
  const lives = say(`${who} lives in ${country}`, `${who} reside en ${country}`);
  const rate = `${pair.withholding_type}/${pair.withholding_id}`;
  const percent = plain(pair.withholding_percent);
  const applies =
    pair.withholding_rate === null
      ? say(`The rate ${rate} is missing, and counts as 0%.`, `Falta el tipo ${rate}, y cuenta como 0%.`)
      : say(`The rate ${rate} applies: ${percent}%.`, `Se aplica el tipo ${rate}: ${percent}%.`);
  const nothing = say("Nothing is withheld.", "No se retiene nada.");
  const reasons: Record<string, string> = {
    legal_entity: say(`${who} is a legal entity. ${nothing}`, `${who} es una persona jurídica. ${nothing}`),
    resident_not_informed: say(
      `${lives}, and the contract has no withholding code. ${nothing}`,
      `${lives}, y el contrato no tiene código de retención. ${nothing}`,
    ),
    resident_exempt: say(
      `${lives}, and the contract's code, ${code}, is all zeros. ${nothing}`,
      `${lives}, y el código del contrato, ${code}, es todo ceros. ${nothing}`,
    ),
    resident_rate: say(
      `${lives}, and the contract's code is ${code}. ${applies}`,
      `${lives}, y el código del contrato es ${code}. ${applies}`,
    ),
    non_resident_documented: say(
      `${lives}, abroad, and has all three documents in force. ${applies}`,
      `${lives}, en el extranjero, y tiene los tres documentos en vigor. ${applies}`,
    ),
    non_resident_undocumented: say(
      `${lives}, abroad, and does not have all three documents in force. ${applies}`,
      `${lives}, en el extranjero, y no tiene los tres documentos en vigor. ${applies}`,
    ),
  };
  return String(reasons[String(pair.withholding_case)]);
}

async function documentsOf(person: JsonRow, { kept, say, params, period }: Asked): Promise<string[]> {
  if (!kept.has(taxCertificates)) return [];
  const day = settlementDate(params, period);
  async function latest(documents: Input, name: string): Promise<string> {
    const [document] = (
      await kept.find(documents, person, [col("valid_from").desc(), col("valid_to").descNullsFirst()], 1)
    ).rows;
    if (!document) return say(`${name}: none had started by ${day}.`, `${name}: ninguno había empezado el ${day}.`);
    const { valid_from: from, valid_to: to } = document;
    const span = to
      ? say(`from ${from} to ${to}`, `del ${from} al ${to}`)
      : say(`from ${from}, with no end`, `desde el ${from}, sin fin`);
    const state =
      to && String(to) < day
        ? say(`had expired by ${day}`, `había caducado el ${day}`)
        : say(`was in force on ${day}`, `estaba en vigor el ${day}`);
    return say(`${name}: the latest, ${span}, ${state}.`, `${name}: el último, ${span}, ${state}.`);
  }
  const hasCertificate = (await kept.find(taxCertificates, person)).rows.length > 0;
  return [
    hasCertificate
      ? say("Tax certificate: on file.", "Certificado fiscal: consta.")
      : say("Tax certificate: none.", "Certificado fiscal: no consta."),
    await latest(residenceCertificates, say("Residence certificate", "Certificado de residencia")),
    await latest(swornStatements, say("Sworn statement", "Declaración jurada")),
  ];
}

function whyTaxed(
  { tax_case, office, province, tax_type, tax_percent, tax_rate, taxable }: JsonRow,
  { say }: Asked,
): string {
  const none = say("No tax is added.", "No se añade impuesto.");
  if (tax_case === "not_subject") {
    return taxable === null
      ? say(`The contract does not say whether it is taxable. ${none}`, `El contrato no indica si está sujeto. ${none}`)
      : say(`The contract is not taxable. ${none}`, `El contrato no está sujeto. ${none}`);
  }
  if (tax_case === "unknown")
    return say(
      `Office ${office}, or its province, is unknown. ${none}`,
      `Se desconoce la oficina ${office} o su provincia. ${none}`,
    );
  const rate =
    tax_rate === null
      ? say("its rate is missing, and counts as 0%", "falta su tipo, y cuenta como 0%")
      : `${plain(tax_percent)}%`;
  return say(
    `Office ${office} is in province ${province}, whose tax is ${tax_type}: ${rate}.`,
    `La oficina ${office} está en la provincia ${province}, cuyo impuesto es ${tax_type}: ${rate}.`,
  );
}

async function rateRowsOf(own: JsonRow[], { kept, say, params, period }: Asked): Promise<Section[]> {
  const wanted = own.flatMap((pair): JsonRow[] => [
    { tax_type: pair.withholding_type ?? null, tax_id: pair.withholding_id ?? null },
    { tax_type: pair.tax_type ?? null, ...(params.territorialTaxId && { tax_id: params.territorialTaxId }) },
  ]);
  const found = distinctBy(
    wanted.filter(({ tax_type }) => tax_type !== null),
    ["tax_type", "tax_id"],
  ).map((key) => kept.find(taxRates, key, ["tax_id", "valid_from"]));
  const rows = (await Promise.all(found)).flatMap((listing) => listing.rows);
  const day = settlementDate(params, period);
  return ifAnyRows({ title: say(`Rates in force on ${day}`, `Tipos en vigor el ${day}`), rows });
}
