import { PgError, SqlState, type SqlStateCode } from "../../errors.js";
import { T } from "../../types/index.js";
import { TEMP_SCHEMA } from "../model.js";
import { aliasOid, aliasText, bareName, writtenOid } from "../names/aliases.js";
import { identifier } from "../names/identifiers.js";
import { collations, findProc, isProcVisible, isVisible, relations, types } from "../names/objects.js";
import { listedSchemaName, schemaOid } from "../names/schemas.js";
import { typeName } from "../names/type-names.js";
import { roleName, roleNamed } from "../roles.js";
import { effectivePath } from "../search-path.js";
import { keywordRows } from "../system/recorded.js";
import { bool, type Caller, type CatalogScript, define, int4, listOf, oid, row, text } from "./script.js";

/** `to_regclass` and its like give NULL for these, and raise any other error. */
const NOT_FOUND: readonly SqlStateCode[] = [
  SqlState.undefinedTable,
  SqlState.undefinedObject,
  SqlState.undefinedFunction,
  SqlState.ambiguousFunction,
  SqlState.invalidSchemaName,
];

function objectOid(caller: Caller, alias: string, name: string): number {
  if (alias !== "regrole") return aliasOid(caller, alias, name);
  return writtenOid(name) ?? roleNamed(caller.context, bareName(caller, name)).oid;
}

function objectName(caller: Caller, alias: string, id: number): string {
  if (alias !== "regrole" || id === 0) return aliasText(caller, alias, id);
  const name = roleName(caller.context, id);
  return name === undefined ? String(id) : identifier(name);
}

function findOid(caller: Caller, alias: string, name: string): number | undefined {
  try {
    return /^\d+$/.test(name) ? undefined : objectOid(caller, alias, name);
  } catch (error) {
    if (error instanceof PgError && NOT_FOUND.includes(error.code)) return undefined;
    throw error;
  }
}

function formatType(caller: Caller, id: number, typmod?: number): string {
  return id === 0 ? "-" : (typeName(caller, id, typmod) ?? "???");
}

export const nameScripts: readonly CatalogScript[] = [
  define("object_oid", [text, text], oid, objectOid),
  define("object_name", [text, oid], text, objectName),
  define("find_object", [text, text], oid, findOid),
  define("type_name", [oid], text, formatType),
  define("type_names", [listOf(oid)], text, (caller, ids) => ids.map((id) => formatType(caller, id)).join(", ")),
  define("format_type", [oid, int4], text, formatType),
  define("table_is_visible", [oid], bool, (caller, id) => isVisible(caller, relations, id)),
  define("type_is_visible", [oid], bool, (caller, id) => isVisible(caller, types, id)),
  define("collation_is_visible", [oid], bool, (caller, id) => isVisible(caller, collations, id)),
  define("function_is_visible", [oid], bool, (caller, id) => {
    const proc = findProc(caller.snapshot, id);
    return proc && isProcVisible(caller, proc);
  }),
  define("current_schemas", [bool], listOf(text), ({ snapshot, searchPath }, implicit) =>
    [...new Set(implicit ? effectivePath(searchPath) : searchPath)]
      .filter((schema) => schemaOid(snapshot, schema) !== undefined)
      .map(listedSchemaName),
  ),
  {
    name: "duckgres_quote_ident",
    parameters: [T.text],
    returns: T.text,
    volatile: false,
    acceptsNull: false,
    run: ([name]) => identifier(String(name)),
  },
  define("temp_schema", [], oid, ({ snapshot }) => schemaOid(snapshot, TEMP_SCHEMA) ?? 0),
  define("keywords", [], listOf(row(T.text, T.text, T.bool)), () =>
    keywordRows().map(({ word, catcode, barelabel }) => [word, catcode, barelabel]),
  ),
];
