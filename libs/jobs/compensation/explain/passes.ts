// From a pass's taps to each operator's movement.
import { type Answer, explainer, ifAnyRows, type JsonRow, only, type Question, type Section } from "#definition";
import { addedUp, asDifference, asSum, centsAsMoney, exactShare, negated } from "#money";
import { hasCents } from "#wording";
import { leftoverLabel, wholeUnitsNote } from "../../leftovers.ts";
import { type Run, validations } from "../request.ts";
import { TAP_ORDER } from "../rules/index.ts";
import { passes, tallies } from "../steps.ts";
import { byPass, ledger } from "../tables.ts";

export type Asked = Question<Run["params"]>;

const LEDGER_ROWS = 1_000;

/** The pass's terms and sums. */
async function termsOf({ kept, row }: Asked): Promise<JsonRow> {
  const found = await Promise.all([tallies, passes].map((step) => kept.find(step, only(row, ["pass_id"]))));
  return Object.assign({}, ...found.map(({ rows }) => rows[0]));
}

function describe(
  { pass_id, pass_type, price_cents, seller, trips_included }: JsonRow,
  { say, params, currency }: Asked,
): Section {
  const price = centsAsMoney(price_cents);
  const kinds: Record<string, string> = {
    period: say(
      `A period pass of ${price}, sold by ${seller}. All of its price is shared.`,
      `Un abono temporal de ${price}, vendido por ${seller}. Se reparte todo su precio.`,
    ),
    trips: say(
      `A pass of ${trips_included} trips for ${price}, sold by ${seller}. Only the part that was used is shared: each passenger uses up one trip, until none is left.`,
      `Un bono de ${trips_included} viajes por ${price}, vendido por ${seller}. Solo se reparte la parte usada: cada pasajero gasta un viaje, hasta agotarlos.`,
    ),
    wallet: say(
      `A wallet, sold by ${seller}. Each operator keeps the fares that it charged, less its refunds.`,
      `Un monedero, vendido por ${seller}. Cada operador se queda lo que cobró, menos sus devoluciones.`,
    ),
  };
  const weighing = [
    params.weight === "passengers"
      ? say(
          "In the split, each passenger gives its operator one trip.",
          "En el reparto, cada pasajero da un viaje a su operador.",
        )
      : say(
          "In the split, each tap gives its operator one trip, however many ride, and a cancellation takes one away.",
          "En el reparto, cada validación da un viaje a su operador, viajen los que viajen, y una anulación le quita uno.",
        ),
    ...(params.countTransfers ? [] : [say("A transfer does not count.", "Un transbordo no cuenta.")]),
  ];
  const splitting = say(
    "Operators share by their trips. Each gets whole cents, and the cents left go to the largest remainders, or on a tie to whoever came first.",
    "Los operadores reparten según sus viajes. Cada uno recibe céntimos enteros, y los que sobran van a los restos mayores o, si empatan, al que apareció antes.",
  );
  const rules = pass_type === "wallet" ? [] : [weighing.join(" "), splitting, ...wholeUnitsNote(say, currency)];
  return { title: say(`Pass ${pass_id}`, `Título ${pass_id}`), lines: [String(kinds[String(pass_type)]), ...rules] };
}

/** How the value to share follows from the trips used, on a pass that has so many. */
function usedValue(
  { price_cents, trips_included }: JsonRow,
  used: JsonRow[string] | undefined,
  value: string,
  { say }: Asked,
): string {
  const counted = Math.min(Math.max(Number(used), 0), Number(trips_included));
  const price = centsAsMoney(price_cents);
  const { exact } = exactShare(price, counted, trips_included);
  return `${price} × ${counted} / ${trips_included} = ${exact}${exact === value ? "" : say(`, rounded to ${value}`, `, redondeado a ${value}`)}`;
}

function splitOf(
  value: string,
  trips: JsonRow[string] | undefined,
  total: JsonRow[string] | undefined,
  got: unknown,
  { say, currency }: Asked,
): JsonRow {
  const { exact, floor } = exactShare(value, trips, total, currency);
  return {
    [say("value × trips / all trips", "valor × viajes / total")]:
      total === 0 ? say("no trips", "sin viajes") : `${value} × ${trips} / ${total} = ${exact}`,
    [leftoverLabel(say, currency)]: floor === got ? null : `+${hasCents(currency) ? "0.01" : "1"}`,
  };
}

async function tapsOf(asked: Asked, terms: JsonRow, key: JsonRow): Promise<Section[]> {
  const { rows, isCut } = await asked.kept.find(validations, key, TAP_ORDER);
  const columns = [
    "validated_at",
    "transaction_id",
    "operator",
    "passengers",
    "is_transfer",
    ...(terms.is_wallet ? ["fare"] : []),
    ...(rows.some((row) => row.counted_in && row.counted_in !== asked.period.name) ? ["counted_in"] : []),
  ];
  const taps = new Map(rows.map((row) => [row.transaction_id, only(row, columns)]));
  return ifAnyRows({ title: asked.say("Taps", "Validaciones"), rows: [...taps.values()], isCut });
}

async function splitsOf(asked: Asked, terms: JsonRow, key: JsonRow): Promise<Section[]> {
  const { kept, say } = asked;
  const { rows, isCut } = await kept.find(ledger, key, ledger.orderBy, LEDGER_ROWS);
  // The last tap may have been cut, and its value is the sum of all its rows.
  const ids = [...new Set(rows.map((row) => row.transaction_id))].slice(0, isCut ? -1 : undefined);
  const shown = ids.flatMap((id) => {
    const entries = rows.filter((row) => row.transaction_id === id);
    const value = addedUp(entries.map(({ entitlement }) => entitlement));
    return entries.map((entry, place): JsonRow => {
      const { tap_weight: weight = null, trips_used: used } = entry;
      const showsValue = place === 0 && used !== undefined && entry.total_trips !== 0;
      const tapped = terms.is_wallet ? "✓" : `${Number(weight) > 0 ? "+" : ""}${weight}`;
      return {
        [say("time", "hora")]: place === 0 ? String(entry.validated_at) : null,
        [say("transaction", "transacción")]: place === 0 ? String(id) : null,
        ...(terms.pass_type === "trips" && {
          [say("value", "valor")]: showsValue ? usedValue(terms, used, value, asked) : null,
        }),
        [say("operator", "operador")]: String(entry.operator),
        [say("tap", "validación")]: weight === null ? null : tapped,
        ...(!terms.is_wallet && splitOf(value, entry.trips, entry.total_trips, entry.entitlement, asked)),
        [say("entitlement", "derecho")]: String(entry.entitlement),
        [say("movement", "movimiento")]: String(entry.movement),
      };
    });
  });
  return ifAnyRows({ title: say("The split after each tap", "El reparto tras cada validación"), rows: shown, isCut });
}

function closingOf(positions: JsonRow[], terms: JsonRow, asked: Asked): Section {
  const { say, period } = asked;
  const value = String(positions[0]?.value_to_share);
  const isWorkedOut = terms.pass_type === "trips" && terms.closing_total_trips !== 0;
  const working = isWorkedOut ? usedValue(terms, terms.closing_pass_used, value, asked) : value;
  return {
    title: say(`At the end of ${period.name}`, `Al final de ${period.name}`),
    lines: [
      say(`The value to share is ${working}.`, `El valor a repartir es ${working}.`),
      say(
        "The opening is what earlier months gave, and the movement what this one adds.",
        "La apertura es lo que dieron los meses anteriores, y el movimiento lo que añade este.",
      ),
    ],
    rows: positions.map(({ operator = null, trips, closing = null, opening = null, movement = null }) => ({
      [say("operator", "operador")]: operator,
      ...(!terms.is_wallet && splitOf(value, trips, terms.closing_total_trips, closing, asked)),
      [say("closing", "cierre")]: closing,
      [say("opening", "apertura")]: opening,
      [say("movement", "movimiento")]: movement,
    })),
  };
}

/** Of the one row that is asked about, or of them all. */
function movementOf({ rows, row, say }: Asked, after: string): string {
  const movements = rows.map(({ movement }) => movement);
  if (rows.length > 1)
    return `${say("All movements", "Todos los movimientos")} = ${asSum(movements)} = ${addedUp(movements)}`;
  const before = addedUp([row[after], negated(row.movement)]);
  return `${say(`Movement of ${row.operator}`, `Movimiento de ${row.operator}`)} = ${asDifference(row[after], before)} = ${row.movement}`;
}

export const passExplainers = [
  explainer({
    table: byPass,
    by: ["pass_id"],
    async explain(asked: Asked): Promise<Answer> {
      const { kept, say } = asked;
      const [terms, key] = [await termsOf(asked), only(asked.row, ["pass_id"])];
      const [taps, splits, positions] = await Promise.all([
        tapsOf(asked, terms, key),
        splitsOf(asked, terms, key),
        kept.find(byPass, key, ["operator"], LEDGER_ROWS),
      ]);
      const note = say(
        "This job built no ledger. The param ledger=true keeps the split after each tap.",
        "Este trabajo no generó el detalle. El parámetro ledger=true guarda el reparto tras cada validación.",
      );
      return {
        sections: [describe(terms, asked), ...taps, ...splits, closingOf(positions.rows, terms, asked)],
        conclusion: movementOf(asked, "closing"),
        notes: kept.has(ledger) ? [] : [note],
      };
    },
  }),
  explainer({
    table: ledger,
    by: ["pass_id", "transaction_id"],
    async explain(asked: Asked): Promise<Answer> {
      const [terms, key] = [await termsOf(asked), only(asked.row, ["pass_id", "transaction_id"])];
      const parts = await Promise.all([tapsOf(asked, terms, key), splitsOf(asked, terms, key)]);
      return { sections: [describe(terms, asked), ...parts.flat()], conclusion: movementOf(asked, "entitlement") };
    },
  }),
];
