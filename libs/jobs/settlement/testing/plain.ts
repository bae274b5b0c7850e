// The rules worked out agent by agent in memory, for data with no faults. It shares no code with the engine's plans.
import { compareText, groupBy, largestRemainder, sumOf, toCents, toMoney } from "#test/cents";

const CONTRACT = ["company", "office", "product", "contract"];
const PERSON = ["person_type", "person"];
const OPEN = "9999-12-31";

const only = (row, names) => Object.fromEntries(names.map((name) => [name, row[name]]));
const same = (names, a) => (b) => names.every((name) => a[name] === b[name]);
const inOrder = (names) => (a, b) => names.map((name) => compareText(a[name], b[name])).find(Boolean) ?? 0;
const groups = (rows, names) => groupBy(rows.toSorted(inOrder(names)), (row) => JSON.stringify(only(row, names)));
const tenThousandths = (text) => toCents(text);

/** `unit` is the cents in the currency's smallest unit. */
export function plainSettlement(bank, period, day, unit = 1n) {
  const agents = groups(bank.contract_parties, [...CONTRACT, ...PERSON])
    .filter(([party]) => bank.contracts.some(same(CONTRACT, party)))
    .map((listings) => ({
      ...only(listings[0], [...CONTRACT, ...PERSON]),
      rank: Math.min(...listings.map(({ rank }) => rank)),
      weight: listings.map(({ share }) => tenThousandths(share)).sort((a, b) => Number(b - a))[0],
    }));
  const pairs = agents.map((agent) => ({ ...agent, ...withholdingOf(agent, bank, day), ...taxOf(agent, bank, day) }));

  const accruals = bank.accruals.filter(({ date }) => date.startsWith(period));
  const shares = groups(accruals, [...CONTRACT, "concept"]).flatMap((lines) => {
    const cents = sumOf(lines.map(({ amount }) => toCents(amount)));
    const sign = cents < 0n ? -1n : 1n;
    const sharers = pairs.filter(same(CONTRACT, lines[0])).sort((a, b) => a.rank - b.rank || inOrder(PERSON)(a, b));
    const parts = largestRemainder(
      (sign * cents) / unit,
      sharers.map(({ weight }) => weight),
    );
    return sharers.map((pair, index) => ({ ...pair, concept: lines[0].concept, cents: sign * parts[index] * unit }));
  });
  const grossBy = (names) =>
    groups(shares, names).map((rows) => ({ ...only(rows[0], names), gross: toMoney(centsOf(rows)) }));

  return {
    rates: pairs.map(({ rank: _rank, weight: _weight, ...row }) => row),
    by_contract: grossBy([...CONTRACT, ...PERSON]),
    by_concept: grossBy(["company", ...PERSON, "concept"]),
    by_tax: groups(shares, ["company", ...PERSON]).flatMap((rows) => [
      ...taxLines("tax", rows, ({ tax_type }) => tax_type, unit),
      ...taxLines("withholding", rows, (row) => INCOME_TAX[row.withholding_case.split("_")[0]], unit),
    ]),
    by_agent: groups(shares, ["company", ...PERSON]).map((rows) => {
      const gross = centsOf(rows);
      const tax = sumOf(
        groupBy(rows, (row) => row.tax_type + row.tax_percent).map((alike) => percentOf(alike, "tax_percent", unit)),
      );
      const withholding = sumOf(
        groupBy(rows, (row) => row.withholding_percent).map((alike) => percentOf(alike, "withholding_percent", unit)),
      );
      const money = Object.entries({ gross, tax, withholding, net: gross + tax - withholding }).map(([name, cents]) => [
        name,
        toMoney(cents),
      ]);
      return {
        ...only(rows[0], ["company", ...PERSON]),
        period_start: `${period}-01`,
        period_end: `${period}-31`,
        ...Object.fromEntries(money),
      };
    }),
  };
}

const INCOME_TAX = { legal: null, resident: "IRPF", non: "IRNR" };

function taxLines(kind, rows, typeOf, unit) {
  const percent = `${kind}_percent`;
  return groupBy(rows, (row) => typeOf(row) + row[percent])
    .map((alike) => ({
      ...only(alike[0], ["company", ...PERSON]),
      kind,
      tax_type: typeOf(alike[0]),
      percent: alike[0][percent],
      base: toMoney(centsOf(alike)),
      amount: toMoney(percentOf(alike, percent, unit)),
    }))
    .sort((a, b) => compareText(a.tax_type ?? "", b.tax_type ?? "") || a.percent - b.percent);
}

const centsOf = (rows) => sumOf(rows.map(({ cents }) => cents));

function percentOf(rows, percent, unit) {
  const millionths = (centsOf(rows) / unit) * tenThousandths(rows[0][percent]);
  return ((millionths + (millionths < 0n ? -500_000n : 500_000n)) / 1_000_000n) * unit;
}

const isInForce = (row, day) => row.valid_from <= day && day <= (row.valid_to ?? OPEN);

function rateOf({ tax_rates }, day, type, id) {
  return tax_rates.find(
    (rate) => rate.tax_type === type && (id === undefined || rate.tax_id === id) && isInForce(rate, day),
  ).percent;
}

function withholdingOf(agent, bank, day) {
  const as = (withholding_case, ...rate) => ({
    withholding_case,
    withholding_percent: rate.length > 0 ? rateOf(bank, day, ...rate) : "0.0000",
  });
  if (agent.person_type === "J") return as("legal_entity");
  const code = bank.contracts.find(same(CONTRACT, agent)).withholding_code;
  if (bank.persons.find(same(PERSON, agent)).country.toUpperCase() === "ES") {
    if (code === null) return as("resident_not_informed");
    return Number(code) === 0 ? as("resident_exempt") : as("resident_rate", "IRPF", code);
  }
  const latestHolds = (documents) => {
    const started = documents.filter(same(PERSON, agent)).filter(({ valid_from }) => valid_from <= day);
    const latest = started
      .map((row) => ({ ...row, valid_to: row.valid_to ?? OPEN }))
      .sort(inOrder(["valid_from", "valid_to"]))
      .at(-1);
    return latest !== undefined && isInForce(latest, day);
  };
  const isDocumented =
    bank.tax_certificates.some(same(PERSON, agent)) &&
    latestHolds(bank.residence_certificates) &&
    latestHolds(bank.sworn_statements);
  return isDocumented
    ? as("non_resident_documented", "IRNR", "REDUCED")
    : as("non_resident_undocumented", "IRNR", "GENERAL");
}

function taxOf(agent, bank, day) {
  if (!bank.contracts.find(same(CONTRACT, agent)).taxable)
    return { tax_case: "not_subject", tax_type: null, tax_percent: "0.0000" };
  const office = bank.offices.find(same(["company", "office"], agent));
  const { tax_type } = bank.provinces.find(same(["province"], office));
  return { tax_case: tax_type === "IVA" ? "general" : "special", tax_type, tax_percent: rateOf(bank, day, tax_type) };
}
