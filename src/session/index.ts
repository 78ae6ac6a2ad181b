export { Backend, type Client } from "./backend.js";
export { type SessionContext, sessionScripts, sessionTables } from "./context.js";
export type { SessionState } from "./moving.js";
export type { Portal, RowSink } from "./portal.js";
export type { PreparedStatement } from "./prepared.js";
export { serveSession } from "./protocol/serve.js";
export type * from "./start.js";
export { admit, bind, parseMessage, portalFor, prepare, recover, step } from "./statements.js";
