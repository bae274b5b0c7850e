import { report as defineReport, filtered } from "#definition";
import { count, max, named, sum, xxhash64 } from "#spark-connect";
import { KEY, silhouettes } from "./steps.ts";
import { profiles, segments } from "./tables.ts";

const POINTS = 1_500;

export const report = defineReport({
  filters: { segment: { from: profiles } },
  build({ kept, filters, say, show }) {
    const groups = filtered(kept.frame(profiles), filters, "segment");
    const totals = groups
      .agg(...named({ invoices: sum("invoices"), segments: count() }))
      .crossJoin(kept.frame(silhouettes).agg(max("silhouette").alias("silhouette")));
    const sample = filtered(kept.frame(segments), filters, "segment")
      .orderBy(xxhash64(...KEY))
      .limit(POINTS);
    return [
      show(totals, {
        title: say("Totals", "Totales"),
        columns: { invoices: "integer", segments: "integer", silhouette: "decimal" },
        chart: { kind: "figures" },
      }),
      show(sample.orderBy("segment", "pc1", "pc2"), {
        title: say("The groups on their two components", "Los grupos en sus dos componentes"),
        note: say("Up to 1,500 invoices, the same each time.", "Hasta 1.500 facturas, siempre las mismas."),
        columns: {
          pc1: ["decimal", say("First component", "Primera componente")],
          pc2: ["decimal", say("Second component", "Segunda componente")],
          segment: "integer",
        },
        chart: { kind: "points", by: "segment" },
        limit: POINTS,
      }),
      show(kept.frame(silhouettes).orderBy("k"), {
        title: say("Silhouette by number of groups", "Silueta según el número de grupos"),
        note: say("The highest separates the invoices best.", "La más alta separa mejor las facturas."),
        columns: { k: ["integer", say("Groups", "Grupos")], silhouette: "decimal" },
        chart: { kind: "columns" },
      }),
      show(groups.orderBy("segment"), {
        title: say("Profiles", "Perfiles"),
        columns: {
          segment: "text",
          invoices: "integer",
          mean_billed: "money",
          mean_balance: "money",
          share_paid: "percent",
          dominant_tariff: "text",
        },
        chart: { kind: "bars" },
        isWide: true,
      }),
    ];
  },
});
