/** Logs and metrics. */
export { type Log, type Logging, startLogging } from "./log.js";
export { metrics, recordQuery, registry } from "./metrics.js";
