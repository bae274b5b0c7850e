// Which contracts a bad row of each table takes with it.
import { type Link, link, type Node, quarantine } from "#definition";
import { type Column, col, type DataFrame, lit, named } from "#spark-connect";
import { faults } from "./faults.ts";
import * as inputs from "./inputs.ts";
import type { Run } from "./params.ts";
import { CONTRACT_KEY, OFFICE_KEY, PERSON_KEY } from "./rules/keys.ts";
import { contractTaxes, pairs } from "./steps.ts";

function linkBy(key: readonly string[], through: Node): Link {
  const columns = [...new Set([...key, ...CONTRACT_KEY])];
  return link({
    needs: { through },
    trace: (rows, { through }) => rows.join(through.select(...columns).distinct(), key, "left"),
  });
}

const linkToRateUsers = link({
  needs: { pairs },
  trace(rows, { pairs }, { params }: Run) {
    const needed = (type: string, id: Column): DataFrame =>
      pairs.select(...CONTRACT_KEY, ...named({ needed_type: col(type), needed_id: id.cast("string") }));
    const users = needed("withholding_type", col("withholding_id")).unionByName(
      needed("tax_type", lit(params.territorialTaxId ?? null)),
    );
    const isItsId = col("needed_id")
      .isNull()
      .or(col("tax_id").eq(col("needed_id")));
    const isNeeded = col("tax_type").eq(col("needed_type")).and(isItsId);
    return rows.join(users.distinct(), isNeeded, "left");
  },
});

const linkToAgents = linkBy(PERSON_KEY, inputs.parties);

export const quarantined = quarantine({
  unit: { name: "contract", plural: "contracts", key: CONTRACT_KEY },
  faults,
  links: {
    [inputs.persons.name]: linkToAgents,
    [inputs.taxCertificates.name]: linkToAgents,
    [inputs.residenceCertificates.name]: linkToAgents,
    [inputs.swornStatements.name]: linkToAgents,
    [inputs.offices.name]: linkBy(OFFICE_KEY, contractTaxes),
    [inputs.provinces.name]: linkBy(["province"], contractTaxes),
    [inputs.taxRates.name]: linkToRateUsers,
  },
  dormantWithout: inputs.accruals,
  heldBack: { input: inputs.accruals, amounts: (rows) => rows },
});
