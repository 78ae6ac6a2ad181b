export { isDdl } from "./handlers.js";
export { NewRowError } from "./integrity/checks.js";
export { concurrentUpdate } from "./integrity/history.js";
export { openSchemaSession, type SchemaSession, type Tape } from "./schema-session.js";
export type { Host as SchemaHost } from "./transaction.js";
