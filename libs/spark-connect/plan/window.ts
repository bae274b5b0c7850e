import { create, type MessageInitShape } from "@bufbuild/protobuf";
import {
  type Expression_Window_WindowFrame_FrameBoundarySchema as BoundarySchema,
  Expression_Window_WindowFrameSchema as FrameSchema,
  Expression_Window_WindowFrame_FrameType as FrameType,
} from "../gen/spark/connect/expressions_pb.ts";
import { type ColumnOrName, lit, type Ordering, toExpressions, toSortNodes, type WindowNode } from "./column.ts";

export class WindowSpec {
  constructor(readonly node: WindowNode = { partitionSpec: [], orderSpec: [] }) {}

  partitionBy(...columns: ColumnOrName[]): WindowSpec {
    return new WindowSpec({ ...this.node, partitionSpec: toExpressions(columns) });
  }

  orderBy(...order: Ordering[]): WindowSpec {
    return new WindowSpec({ ...this.node, orderSpec: toSortNodes(order) });
  }

  rowsBetween(start: number, end: number): WindowSpec {
    const frameSpec = create(FrameSchema, { frameType: FrameType.ROW, lower: boundary(start), upper: boundary(end) });
    return new WindowSpec({ ...this.node, frameSpec });
  }
}

export const Window = {
  unboundedPreceding: Number.NEGATIVE_INFINITY,
  currentRow: 0,
  unboundedFollowing: Number.POSITIVE_INFINITY,
  partitionBy: (...columns: ColumnOrName[]): WindowSpec => new WindowSpec().partitionBy(...columns),
  orderBy: (...order: Ordering[]): WindowSpec => new WindowSpec().orderBy(...order),
} as const;

function boundary(offset: number): MessageInitShape<typeof BoundarySchema> {
  if (offset === Window.currentRow) return { boundary: { case: "currentRow", value: true } };
  if (!Number.isFinite(offset)) return { boundary: { case: "unbounded", value: true } };
  return { boundary: { case: "value", value: lit(offset).expression } };
}
