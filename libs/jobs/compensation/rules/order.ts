// A pass's taps are ordered by time, and then by id. Shorter ids come first, so that 9 is before 10.
import { type Column, col, length } from "#spark-connect";

const byTimeThenId = (time: string, id: string): Column[] => [col(time), length(id), col(id)];

export const TAP_ORDER = byTimeThenId("validated_at", "transaction_id");

/** Operators appear on a pass in the order of their first taps. `first_id` is needed only where the times are equal. */
export const APPEARANCE_ORDER = byTimeThenId("first_at", "first_id");
