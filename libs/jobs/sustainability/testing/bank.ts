/** One contract with everything that it can have. Each table's rows may be replaced, given as changes to its one row. */
export function bank(changes = {}) {
  const tranche = { expediente: "E1", oficina: "0001", cliente: "CLIENT-4711", tramo: "01" };
  const tables = {
    marcas: {
      pais: "ES",
      entidad: "0182",
      fecha_corte: "2026-03-31",
      contrato: "G1",
      expediente: "E1",
      marca_sost: "VERDE",
      cat_sost: "Agua",
      fecha_sost: "2025-05-01",
      sistema: "CLAN",
      proy_id: "P1",
      fecha_proy: "2025-06-01 08:00:00",
    },
    diccionario: {
      contrato_global: "G1",
      contrato_local: "L1",
      sistema: "CLAN",
      pais: "ES",
      fecha_corte: "2026-01-31",
    },
    facility: { contrato_local: "L1", ...tranche, porc_total: "100", fecha_operacion: "2025-01-01" },
    balance: {
      entidad: "0182",
      ...tranche,
      imp_dispu: "10.5",
      imp_dispo: "1",
      imp_ext: "",
      fecha_corte_blc: "2026-03-31",
    },
    cliente: { cliente: "CLIENT-4711", relacion_principal: "Y", grupo_id: "GROUP-0815" },
    novaciones: { archivo: "E1", delta_archivo: "01", anio_prod_nov: "2026" },
  };
  return Object.fromEntries(
    Object.entries(tables).map(([name, row]) => [
      name,
      (changes[name] ?? [{}]).map((change) => ({ ...row, ...change })),
    ]),
  );
}

/** A second contract, which shares nothing with the first. */
export const SECOND = {
  marcas: { contrato: "G2", expediente: "E2" },
  diccionario: { contrato_global: "G2", contrato_local: "L2" },
};
