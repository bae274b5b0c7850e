import { join } from "node:path";
import { folderWith, toCsv } from "#test/files";

export const key = (contract, office = "MADRID") => ({ company: "BANK", office, product: "P", contract });
export const natural = (person) => ({ person_type: "F", person });
export const rate = (tax_type, tax_id, percent, valid_from = "2020-01-01", valid_to = "") => ({
  tax_type,
  tax_id,
  percent,
  valid_from,
  valid_to,
});
export const accrual = (contract, amount, more) => ({
  ...key(contract),
  concept: "FEES",
  amount,
  date: "2026-03-15",
  ...more,
});

export const RATES = [
  rate("IRPF", "01", "15"),
  rate("IRNR", "REDUCED", "19"),
  rate("IRNR", "GENERAL", "24"),
  rate("IVA", "GENERAL", "21"),
  rate("IGIC", "GENERAL", "7"),
];

/** One taxable contract in Madrid, C1, on which the resident ana earns 100.00 at 15%. */
export const BANK = {
  contracts: [{ ...key("C1"), withholding_code: "01", taxable: true }],
  contract_parties: [{ ...key("C1"), ...natural("ana") }],
  persons: [{ ...natural("ana"), country: "ES" }],
  tax_rates: RATES,
  offices: [
    { company: "BANK", office: "MADRID", province: "28" },
    { company: "BANK", office: "TENERIFE", province: "38" },
  ],
  provinces: [
    { province: "28", tax_type: "IVA" },
    { province: "38", tax_type: "IGIC" },
  ],
  tax_certificates: [],
  residence_certificates: [],
  sworn_statements: [],
  accruals: [accrual("C1", "100.00")],
};

const HEADERS = { accruals: "company,office,product,contract,concept,amount,date\n" };

/** `BANK` with these tables in place of its own, as a request's inputs. A table given as null is left out. */
export function bankInputs(tables = {}) {
  const given = Object.entries({ ...BANK, ...tables }).filter(([, rows]) => rows !== null);
  const text = (name, rows) =>
    rows.length > 0 ? toCsv(rows) : (HEADERS[name] ?? "person_type,person,valid_from,valid_to\n");
  const folder = folderWith(Object.fromEntries(given.map(([name, rows]) => [name, text(name, rows)])));
  return Object.fromEntries(given.map(([name]) => [name, join(folder, name)]));
}

/** `BANK` with these rows added to its own. */
export function plus(additions, base = BANK) {
  return {
    ...base,
    ...Object.fromEntries(Object.entries(additions).map(([name, rows]) => [name, [...base[name], ...rows]])),
  };
}

export const settle = (book, tables, request) =>
  book.run({ type: "settlement", inputs: bankInputs(tables), ...request });
