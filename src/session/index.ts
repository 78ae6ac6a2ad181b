export { type SessionContext, sessionScripts, sessionTables } from "./context.js";
export type { SessionState } from "./moving.js";
export { serveSession } from "./protocol/serve.js";
export type * from "./start.js";
