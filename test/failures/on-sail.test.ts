import { EVERY_CASE, FAULTS, MOMENTS, SEED, seeded, testFaults } from "./faults.ts";

const random = seeded(SEED);
const anyOf = (moments) => moments[Math.floor(random() * moments.length)];
const [computing, publishing] = [MOMENTS.slice(0, 8), MOMENTS.slice(8)];
const quick = Object.keys(FAULTS).flatMap((fault) => [computing, publishing].map((moments) => [fault, anyOf(moments)]));
const lateCommit = ["the worker is frozen until a newer job has published", "between the tables' commits"];

testFaults("sail", process.env.CHAOS ? EVERY_CASE : [...quick, lateCommit]);
