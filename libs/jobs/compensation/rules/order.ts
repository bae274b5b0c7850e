import { col, length } from "#spark-connect";

/** Shorter ids come first, so that 9 is before 10. */
export const TAP_ORDER = [col("validated_at"), length("transaction_id"), col("transaction_id")];

/** The order in which operators appeared on a pass. `first_id` is null unless two appeared at the same instant. */
export const APPEARANCE_ORDER = [col("first_at"), length("first_id"), col("first_id")];
