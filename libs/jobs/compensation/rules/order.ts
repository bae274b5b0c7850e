// A pass's taps are ordered by time, and then by id. Shorter ids come first, so that 9 is before 10.
import { type Column, coalesce, col, length } from "#spark-connect";

const byTimeThenId = (time: string, id: string): Column[] => [col(time), length(id), col(id)];

export const TAP_ORDER = byTimeThenId("validated_at", "transaction_id");

/**
 * Operators appear on a pass in the order of their first taps. `first_id` is needed only where the times are equal. One
 * whose first tap came late has `met_at`, the start of the period that counted it.
 */
export const APPEARANCE_ORDER = [coalesce("met_at", "first_at"), ...byTimeThenId("first_at", "first_id")];
