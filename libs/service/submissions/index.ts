export { currencyOfBook, firstPaymentIn } from "./book-currency.ts";
export { draftJob } from "./draft.ts";
export { Recovery } from "./recovery.ts";
export {
  findJobType,
  type Intake,
  requireKnownResult,
  resolveInput,
  resolveRequest,
  sourceAccessOf,
} from "./resolve.ts";
export { cancelOrRefuse, Submissions } from "./submissions.ts";
