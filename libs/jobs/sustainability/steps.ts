import { step, withoutQuarantined } from "#definition";
import { quarantined } from "./bad-data.ts";
import { balance, cliente, diccionario, facility, marcas, novaciones } from "./inputs.ts";
import * as balances from "./rules/balances.ts";
import * as codes from "./rules/codes.ts";
import * as details from "./rules/details.ts";

export const marks = step({
  name: "marks",
  description: "1. The chosen systems' marks up to the cut-off, those of earlier months included",
  needs: { rows: withoutQuarantined(marcas, quarantined) },
  build: ({ rows }) => codes.withSystemInCapitals(rows),
});

export const pairs = step({
  name: "pairs",
  description: "2. Each global code's latest local one (on a tie the greatest), in RX and in the other countries",
  needs: { diccionario },
  build: ({ diccionario }) => codes.pairsOf(diccionario),
});

export const matched = step({
  name: "matched",
  description: "2. Each mark with every pair that it matches by either code. `contrato` becomes the global one",
  needs: { marks, pairs },
  build: ({ marks, pairs }) => codes.matched(marks, pairs),
});

export const withFacilities = step({
  name: "with_facilities",
  description: "3. A row for each of the contract's tranches and clients, or one if it has none",
  needs: { matched, facility },
  build: ({ matched, facility }) => details.withFacilities(matched, facility),
});

export const totalled = step({
  name: "balance_totals",
  description: "4. Balances up to the cut-off, each with importe_total: the tranche's imp_dispu plus its own imp_dispo",
  needs: { balance },
  build: ({ balance }) => balances.withTotals(balance),
});

export const latestBalances = step({
  name: "latest_balances",
  description: "5. The latest balance of each expediente, entidad, oficina, cliente and tramo",
  needs: { totalled },
  build: ({ totalled }) => balances.latest(totalled),
});

export const withBalances = step({
  name: "with_balances",
  description: "6. Each row with its balance, or with empty amounts",
  needs: { withFacilities, latestBalances },
  build: ({ withFacilities, latestBalances }) => balances.withBalances(withFacilities, latestBalances),
});

export const withGroups = step({
  name: "with_groups",
  description: "7. Each row with its client's principal group, if it has one",
  needs: { withBalances, cliente },
  build: ({ withBalances, cliente }) => details.withGroups(withBalances, cliente),
});

export const withNovations = step({
  name: "with_novations",
  description: "8. tipo_novacion is Y where the tranche has a novation of the cut-off's year, else N",
  needs: { withGroups, novaciones },
  build: ({ withGroups, novaciones }, { period }) => details.withNovations(withGroups, novaciones, period),
});
