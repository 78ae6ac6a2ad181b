export { copyRows } from "./input/feed.js";
export type { CopyWriter } from "./output.js";
export { type CopyIn, type CopyOut, planCopy } from "./plan.js";
export { isCopy } from "./statement.js";
