import type { TableColumn } from "#views";

/** A column whose cells are drawn from the whole row. */
export function column<Row>(
  heading: string,
  render: TableColumn<Row>["render"],
  type: TableColumn["type"] = "text",
): TableColumn<Row> {
  return { name: heading, label: heading, type, render };
}
