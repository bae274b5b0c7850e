// The table `accounts`: read and checked.
import { isValidBIC } from "ibantools";
import { counted, nameKey, refuse } from "#contract";
import { field, type Input, input, type Payees } from "#definition";
import { type Reading, readWhole } from "#inputs";
import { type Spellings, underEverySpelling } from "#pipeline";
import {
  allOf,
  type Column,
  callFunction,
  col,
  count,
  type DataFrame,
  length,
  lit,
  named,
  type Row,
  regexpReplace,
  upper,
  when,
} from "#spark-connect";
import { countryCodeOf } from "./countries.ts";
import { faultOfIban } from "./iban.ts";
import { keyOfRole, partyOf, roleOf } from "./parties.ts";
import { ID_LENGTH, NAME_LENGTH, sepaText } from "./sepa-text.ts";

export const PARTY = ["role", "party"];
/** What decides where the money goes, and so is compared with earlier payments. */
export const ACCOUNT = ["name", "iban", "bic"];
const OPTIONAL = ["id", "street", "postcode", "town", "country"];
export const DETAILS = [...ACCOUNT, ...OPTIONAL];
const MOST_COUNTRIES = 1_000;
const PARTIES_NAMED = 20;
/** As pain.001.001.03 has it, which is stricter than .09. */
const BIC = /^[A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?$/;

/** A payee's row has its key, and a payer's only the payer's columns. */
export function accountsInput(payees: Payees): Input {
  const { table } = payees;
  const aliases = table.key.length === 1 ? ["key", "party"] : [];
  const key = table.key.map((name) => [
    name,
    { ...table.columns[name], aliases: [...(table.columns[name]?.aliases ?? []), ...aliases], mayBeEmpty: true },
  ]);
  const details = {
    name: field.text({ aliases: ["nombre"] }),
    iban: field.text(),
    bic: field.text({ aliases: ["swift"], optional: true }),
    ...Object.fromEntries(OPTIONAL.map((name) => [columnFor(name, payees), field.text({ optional: true })])),
  };
  return input({ name: "accounts", key: table.key, columns: { ...Object.fromEntries(key), ...details } });
}

/** Where a payee's key is called `id` or `country`, the detail is `account_id` or `account_country`. */
function columnFor(detail: string, { table }: Payees): string {
  const taken = table.key.flatMap((name) => [name, ...(table.columns[name]?.aliases ?? [])]).map(nameKey);
  return taken.includes(detail) ? `account_${detail}` : detail;
}

/** One row for each party: `role`, `party`, and its details. */
export async function readAccounts(reading: Reading, payees: Payees, spellings: Spellings): Promise<DataFrame> {
  const [payer, payee] = [keyOfRole(payees, "payer"), keyOfRole(payees, "payee")];
  const isPayer = payees.transfers ? lit(false) : allOf(payee.map((name) => col(name).isNull()));
  const compact = (name: string): Column => upper(regexpReplace(name, "[\\s\u00a0-]", ""));
  const { rows } = await readWhole(reading);
  const optional = (name: string): Column => col(columnFor(name, payees));
  const accounts = underEverySpelling(rows, spellings)
    .select(
      ...named({
        role: when(isPayer, "payer").otherwise(roleOf(payees, "payee")),
        party: when(isPayer, partyOf(payer)).otherwise(partyOf(payee)),
        name: col("name"),
        iban: regexpReplace(compact("iban"), "^IBAN:?", ""),
        bic: compact("bic"),
        // Cut to fit, it would be another id.
        id: when(length(optional("id")).lte(ID_LENGTH), optional("id")),
        street: optional("street"),
        postcode: optional("postcode"),
        town: optional("town"),
        country: await asCountryCode(rows, optional("country")),
      }),
    )
    .distinct();
  const repeated = accounts
    .groupBy(...PARTY)
    .agg(count().alias("rows"))
    .filter(col("rows").gt(1));
  await refuseAny(repeated, (parties) => `accounts has different rows for ${parties}. Keep the right one of each.`);
  await requireValid(accounts);
  return accounts;
}

/** Empty where the text names no country. */
async function asCountryCode(rows: DataFrame, country: Column): Promise<Column> {
  const written = await rows.select(country.alias("text")).distinct().limit(MOST_COUNTRIES).collect();
  const branches = written.flatMap(({ text }) => {
    const code = text !== null && countryCodeOf(String(text));
    return code ? [country.eq(String(text)), lit(code)] : [];
  });
  return branches.length > 0 ? callFunction("when", ...branches) : lit(null).cast("string");
}

/** For listing frozen accounts or payments: an id or a part of an address is a column only where some row has it. */
export async function withoutUnusedDetails(rows: DataFrame): Promise<DataFrame> {
  const names = (await rows.schema()).map(({ name }) => name);
  const optional = names.filter((name) => OPTIONAL.includes(name.replace(/^(payer|payee)_/, "")));
  const used = optional.length > 0 && (await rows.agg(...optional.map((name) => count(name).alias(name))).first());
  return used ? rows.drop(...optional.filter((name) => Number(used[name]) === 0)) : rows;
}

/** `describe` gets the first parties by name. */
export async function refuseAny(parties: DataFrame, describe: (named: string) => string): Promise<void> {
  const first = await parties
    .orderBy(...PARTY)
    .limit(PARTIES_NAMED + 1)
    .collect();
  if (first.length === 0) return;
  const more = first.length > PARTIES_NAMED ? ` and ${(await parties.count()) - PARTIES_NAMED} more` : "";
  refuse(describe(`${first.slice(0, PARTIES_NAMED).map(nameOf).join(", ")}${more}`));
}

function nameOf({ role, party }: Row): string {
  return role === "payer" ? `the payer ${party}`.trim() : String(party ?? "an empty key");
}

async function requireValid(accounts: DataFrame): Promise<void> {
  const shown: string[] = [];
  let faults = 0;
  for await (const account of accounts.orderBy(...PARTY).toLocalIterator()) {
    const { name, iban, bic } = account;
    const [fault] = [
      faultOfIban(String(iban)),
      bic !== null && !(isValidBIC(String(bic)) && BIC.test(String(bic))) && `${bic} is not a BIC`,
      !/[a-z\d]/i.test(sepaText(String(name), NAME_LENGTH)) && `the name ${name} has no letter that a bank accepts`,
    ].filter(Boolean);
    if (fault && ++faults <= PARTIES_NAMED) shown.push(`${nameOf(account)}: ${fault}`);
  }
  if (faults > 0)
    refuse([`accounts has ${counted(faults, "wrong row")}. Mend them, and propose again.`, ...shown].join("\n"));
}
