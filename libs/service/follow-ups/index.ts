export { checkLoads, type FollowUpSettings, planFollowUps, requeueLoads } from "./plan.ts";
export { type FollowUpContext, followUp } from "./run.ts";
