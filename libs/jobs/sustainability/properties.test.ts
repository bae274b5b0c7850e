// Seeded random banks, run as whole jobs and compared with the plain calculation.
import { randomBytes } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Keyring } from "#lake";
import { openBook } from "#test/book";
import { inAnyOrder } from "#test/files";
import { engines, sail } from "#test/parts";
import { fromMillionths, plainSustainability } from "./testing/plain.ts";

const oneOf = fc.constantFrom;
const orEmpty = (...values) => oneOf(...values, ...values, ...values, null);
const rows = (length, columns) => fc.array(fc.record(columns), { minLength: length, maxLength: length });
const withCopies = (list) => list.map((all) => [...all, ...all.slice(0, 3)]);
const unique = (list, ...key) =>
  list.map((all) => [...new Map(all.map((row) => [key.map((name) => row[name]).join(), row])).values()]);

const fecha_corte = oneOf("2026-01-31", "2026-02-28", "2026-03-31", "2026-04-01");
const sistema = oneOf("CLAN", "CLAN", "MIDAS", "OTHER");
const [GLOBALS, LOCALS] = [
  ["G1", "G2", "G3", "G4", "X"],
  ["L1", "L10", "L9", "G1", "X"],
];
const expediente = oneOf("E1", "E2", "01");
const party = { oficina: orEmpty("0001"), cliente: orEmpty("C1", "C2", "Ñ3"), tramo: orEmpty("1", "01") };
const largest = 10n ** 19n - 1n;
const amount = fc.option(fc.oneof(fc.bigInt(-5n, 5_000_000n), fc.bigInt(-largest, largest)).map(fromMillionths));

const bank = fc.record({
  marcas: withCopies(
    rows(80, {
      pais: orEmpty("ES", "RX"),
      entidad: orEmpty("0182"),
      fecha_corte,
      contrato: oneOf(...GLOBALS, ...LOCALS, "NONE"),
      expediente: fc.option(expediente),
      marca_sost: orEmpty("VERDE", "SOCIAL"),
      cat_sost: orEmpty("Agua"),
      fecha_sost: orEmpty("2025-05-01"),
      sistema,
      proy_id: orEmpty("P1"),
      fecha_proy: orEmpty("2026-03-29 02:30:00"),
    }),
  ),
  diccionario: rows(50, {
    contrato_global: oneOf(...GLOBALS),
    contrato_local: oneOf(...LOCALS),
    sistema,
    pais: orEmpty("ES", "RX"),
    fecha_corte,
  }),
  facility: withCopies(
    rows(25, {
      contrato_local: orEmpty(...LOCALS),
      expediente,
      ...party,
      porc_total: orEmpty("33.333333333", "100.000000000"),
      fecha_operacion: orEmpty("2025-01-01"),
    }),
  ),
  balance: withCopies(
    unique(
      rows(90, {
        entidad: orEmpty("0182"),
        ...party,
        expediente,
        imp_dispu: amount,
        imp_dispo: amount,
        imp_ext: amount,
        fecha_corte_blc: fecha_corte,
      }),
      ...["entidad", "oficina", "cliente", "tramo", "expediente", "fecha_corte_blc"],
    ),
  ),
  cliente: withCopies(
    unique(
      rows(6, { cliente: oneOf("C1", "C2", "Ñ3"), relacion_principal: orEmpty("Y", "N"), grupo_id: oneOf("H1", "H2") }),
      "cliente",
      "relacion_principal",
    ),
  ),
  novaciones: withCopies(
    rows(8, { archivo: expediente, delta_archivo: orEmpty("1", "01"), año_prod_nov: orEmpty("2025", "2026") }),
  ),
});

describe.each(engines)("on $name", (engine) => {
  test.each(engine === sail ? [1, 2, 3, 4, 5, 6] : [1])(
    "seed %i gives the plain calculation's tables",
    async (seed) => {
      const [inputs] = fc.sample(bank, { seed, numRuns: 1 });
      const systems = seed % 2 ? ["CLAN", "MIDAS"] : ["CLAN"];
      const keys = new Keyring(seed < 5 ? randomBytes(32) : undefined);
      const encrypt = seed === 3 ? ["contrato_local", "expediente", "tramo"] : undefined;
      const job = await openBook(engine, { keys }).run({
        type: "sustainability",
        inputs,
        params: { systems, encrypt },
        dryRun: true,
      });
      const plain = plainSustainability(inputs, "2026-03-31", systems);
      for (const [name, expected] of Object.entries(plain))
        expect(inAnyOrder(await job.rows(name)), name).toEqual(inAnyOrder(expected));
      expect(plain.contracts.filter(({ importe_total }) => importe_total !== null).length).toBeGreaterThan(0);
    },
  );
});
