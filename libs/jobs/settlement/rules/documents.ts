import { col, type DataFrame, lit, rowNumber, Window } from "#spark-connect";
import { PERSON_KEY } from "./keys.ts";
import { hasNotExpired, hasStarted } from "./terms.ts";

/** Each person's latest document among the ones already started, if it is in force. An older one cannot stand in for it. */
export function latestInForce(documents: DataFrame, day: string): DataFrame {
  // An open end is the greatest, so it wins a tie on the start.
  const latestFirst = Window.partitionBy(...PERSON_KEY).orderBy(
    col("valid_from").desc(),
    col("valid_to").descNullsFirst(),
  );
  return documents
    .filter(hasStarted(day))
    .withColumn("recency", rowNumber().over(latestFirst))
    .filter(col("recency").eq(1).and(hasNotExpired(day)))
    .select(...PERSON_KEY, "valid_to");
}

export interface Documents {
  taxCertificates: DataFrame;
  residenceCertificates: DataFrame;
  swornStatements: DataFrame;
}

/** A non-resident is documented with all three: a tax certificate, a residence certificate and a sworn statement. */
export function documentedPersons(documents: Documents, day: string): DataFrame {
  return documents.taxCertificates
    .select(...PERSON_KEY)
    .distinct()
    .join(latestInForce(documents.residenceCertificates, day), PERSON_KEY, "semi")
    .join(latestInForce(documents.swornStatements, day), PERSON_KEY, "semi")
    .withColumn("is_documented", lit(true));
}
