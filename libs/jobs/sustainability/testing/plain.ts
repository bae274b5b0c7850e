// The same nine steps over rows in memory, in bigint millionths, sharing no code with the job.
const distinct = (rows) => [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()];
const same = (a, b, ...names) => names.every((name) => a[name] === b[name]);
/** An empty cell matches nothing. */
const joins = (a, b, ...names) => same(a, b, ...names) && names.every((name) => a[name] !== null);
const toMillionths = (text) => BigInt((text ?? "0").replace(".", ""));

export function fromMillionths(value) {
  const digits = String(value < 0n ? -value : value).padStart(7, "0");
  return `${value < 0n ? "-" : ""}${digits.slice(0, -6)}.${digits.slice(-6)}`;
}

export function plainSustainability({ marcas, diccionario, facility, balance, cliente, novaciones }, cutOff, systems) {
  const isChosen = ({ sistema, fecha_corte }) => systems.includes(sistema) && fecha_corte <= cutOff;
  const dictionary = diccionario.filter(isChosen);
  const beats = (a, b) =>
    same(a, b, "sistema", "contrato_global") &&
    (a.pais === "RX") === (b.pais === "RX") &&
    (a.fecha_corte > b.fecha_corte || (a.fecha_corte === b.fecha_corte && a.contrato_local > b.contrato_local));
  const pairs = distinct(
    dictionary
      .filter((row) => !dictionary.some((other) => beats(other, row)))
      .map((row) => [row.sistema, row.contrato_global, row.contrato_local]),
  );
  const pairsOf = (mark) =>
    pairs.filter(([system, ...codes]) => system === mark.sistema && codes.includes(mark.contrato));
  const balances = distinct(balance.filter((row) => row.fecha_corte_blc <= cutOff));

  function amountsOf(row) {
    const own = balances
      .filter((other) => joins(row, other, "expediente", "entidad", "oficina", "cliente", "tramo"))
      .sort((a, b) => (a.fecha_corte_blc < b.fecha_corte_blc ? -1 : 1))
      .at(-1);
    if (!own) return { imp_dispu: null, imp_dispo: null, imp_ext: null, importe_total: null };
    const tranche = balances.filter((other) =>
      same(own, other, "expediente", "entidad", "oficina", "tramo", "fecha_corte_blc"),
    );
    const total = tranche.reduce((sum, other) => sum + toMillionths(other.imp_dispu), toMillionths(own.imp_dispo));
    return {
      imp_dispu: own.imp_dispu,
      imp_dispo: own.imp_dispo,
      imp_ext: own.imp_ext,
      importe_total: fromMillionths(total),
    };
  }

  const noFacility = { oficina: null, cliente: null, tramo: null, porc_total: null, fecha_operacion: null };
  const marks = marcas.filter(isChosen);
  const contracts = marks
    .flatMap((mark) => pairsOf(mark).map(([, contrato, contrato_local]) => ({ ...mark, contrato, contrato_local })))
    .flatMap((row) => {
      const found = distinct(facility).filter((other) => joins(row, other, "expediente", "contrato_local"));
      return (found.length > 0 ? found : [noFacility]).map((other) => ({ ...row, ...other }));
    })
    .map((row) => {
      const isNovation = ({ archivo, delta_archivo, año_prod_nov }) =>
        joins(row, { expediente: archivo, tramo: delta_archivo }, "expediente", "tramo") &&
        cutOff.startsWith(año_prod_nov);
      const principal = cliente.find((other) => joins(row, other, "cliente") && other.relacion_principal === "Y");
      return {
        ...row,
        ...amountsOf(row),
        grupo_id: principal?.grupo_id ?? null,
        tipo_novacion: novaciones.some(isNovation) ? "Y" : "N",
      };
    });
  return { contracts, unmatched: marks.filter((mark) => pairsOf(mark).length === 0) };
}
