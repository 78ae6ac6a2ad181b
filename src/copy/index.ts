export { copyRows, type Feed, type FillColumn, fedType, withFeed } from "./input/feed.js";
export type { CopyWriter } from "./output.js";
export { type CopyIn, type CopyOut, INPUT_NAME, planCopy, withInput } from "./plan.js";
export { isCopy, queryRange } from "./statement.js";
