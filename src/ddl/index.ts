export { isDdl } from "./handlers.js";
export { openSchemaSession, type SchemaSession, type Tape } from "./schema-session.js";
export type { Host as SchemaHost } from "./transaction.js";
