export type { Connection } from "./connection.js";
export { DATABASE_CATALOG, type Database, LAKE_CATALOG } from "./database.js";
export type { Description } from "./description.js";
export { type DuckDbFailure, EngineError, toPgError } from "./engine-error.js";
export { HIDDEN_SCHEMA } from "./format.js";
export { DatabasePool, type PoolOptions } from "./pool.js";
export type { ResultStream, StreamOptions } from "./result-stream.js";
export type { ScriptFunction, TableScript } from "./script-function.js";
