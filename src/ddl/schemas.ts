import { PUBLIC_SCHEMA_OID, type SchemaDef } from "../catalog/model.js";
import { foldCase } from "../catalog/store/index.js";
import { HIDDEN_SCHEMA } from "../engine/index.js";
import { PgError, SqlState } from "../errors.js";
import { quoteName } from "../quote.js";
import { type DdlContext, unsupported } from "./context.js";
import { SYSTEM_SCHEMAS } from "./lookup.js";

export function schemaExists(context: DdlContext, name: string): PgError | undefined {
  if (name.startsWith("pg_") || foldCase(name) === HIDDEN_SCHEMA) {
    throw new PgError(SqlState.reservedName, `unacceptable schema name "${name}"`, {
      detail: name.startsWith("pg_")
        ? 'The prefix "pg_" is reserved for system schemas.'
        : "The name is reserved for the server.",
    });
  }
  // `main` is DuckDB's name for `public`.
  const exists = SYSTEM_SCHEMAS.has(name) || foldCase(name) === "main" || context.snapshot.schema(name);
  return exists ? new PgError(SqlState.duplicateSchema, `schema "${name}" already exists`) : undefined;
}

export async function createSchema(context: DdlContext, name: string): Promise<SchemaDef> {
  const exists = schemaExists(context, name);
  if (exists) throw exists;
  if (name === "public") return context.put({ kind: "schema", oid: PUBLIC_SCHEMA_OID, name });
  if (foldCase(name) === "public" || context.snapshot.alike(name).some(({ kind }) => kind === "schema")) {
    throw unsupported("schemas whose names differ only in case are", "Choose another name.");
  }
  await context.run(`CREATE SCHEMA ${quoteName(context.snapshot.location.catalog)}.${quoteName(name)}`);
  return context.put({ kind: "schema", oid: context.newOid(), name });
}
