import { PUBLIC_SCHEMA_OID, type SchemaObject, TEMP_SCHEMA } from "../catalog/model.js";
import { fullName, isTemporary } from "../catalog/store/index.js";
import { quoteName } from "../quote.js";
import type { DdlContext } from "./context.js";

/** Removes one object from DuckDB and the model, with no regard to what depends on it. */
export async function dropObject(context: DdlContext, object: SchemaObject): Promise<void> {
  const sql = dropSql(context, object);
  if (sql) await context.run(sql);
  context.remove(object.oid);
}

function dropSql({ snapshot }: DdlContext, object: SchemaObject): string | undefined {
  const { catalog, lake } = snapshot.location;
  if (object.kind === "schema") {
    if (object.oid === PUBLIC_SCHEMA_OID || object.name === TEMP_SCHEMA) return undefined;
    // What is left is unknown to the model, such as DuckDB's aliases of types.
    return `DROP SCHEMA ${quoteName(catalog)}.${quoteName(object.name)}${lake ? "" : " CASCADE"}`;
  }
  if (object.kind === "table" || object.kind === "view") return `DROP ${object.kind} ${snapshot.sqlName(object)}`;
  const name = fullName(catalog, object.schema, object.name);
  if (object.kind === "enum") return lake || isTemporary(object) ? undefined : `DROP TYPE IF EXISTS ${name}`;
  return object.native ? `DROP ${object.kind === "routine" ? "MACRO" : "SEQUENCE"} IF EXISTS ${name}` : undefined;
}
