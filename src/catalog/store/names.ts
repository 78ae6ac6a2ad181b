import { quoteName } from "../../quote.js";
import { TEMP_SCHEMA } from "../model.js";

/** Temporary tables that the server makes for one statement begin with this, and appear in no listing. */
export const SCRATCH_PREFIX = "__duckgres";

/** The alias round the query of every view that the server compiled. A view without it was replaced by hand. */
export const VIEW_MARK = "duckgres_view";

/** DuckDB has no table without columns, so such a table has this one. */
export const FILLER_COLUMN = "__duckgres_filler";

/** PostgreSQL's limit on a name, in bytes. */
const MAX_NAME_BYTES = 63;

/** DuckDB reads `name.t` with one of these names as a table of that catalog. */
const CATALOG_NAMES = new Set(["temp", "system", "memory", "ducklake"]);

export function storedSchema(schema: string): string {
  return schema === "public" || schema === TEMP_SCHEMA ? "main" : schema;
}

export function storedName(object: { readonly name: string; readonly storedName?: string }): string {
  return object.storedName ?? object.name;
}

/** The name with its catalog, which no search path can misread. */
export function fullName(catalog: string, schema: string, name: string): string {
  return [schema === TEMP_SCHEMA ? "temp" : catalog, storedSchema(schema), name].map(quoteName).join(".");
}

/** Without the catalog where that is safe, so that a stored view works under whatever name its file is attached. */
export function portableName(catalog: string, schema: string, name: string): string {
  const folded = foldCase(schema);
  if (schema === TEMP_SCHEMA || CATALOG_NAMES.has(folded) || folded === foldCase(catalog)) {
    return fullName(catalog, schema, name);
  }
  return `${quoteName(storedSchema(schema))}.${quoteName(name)}`;
}

/** DuckDB ignores the case of ASCII letters only. */
export function foldCase(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** `table_columns_label`, cut to fit and numbered until it is free, as ChooseRelationName in indexcmds.c does. */
export function chooseName(table: string, columns: string, label: string, taken: (name: string) => boolean): string {
  for (let attempt = 0; ; attempt++) {
    const name = objectName(table, columns, attempt === 0 ? label : `${label}${attempt}`);
    if (!taken(name)) return name;
  }
}

function objectName(first: string, second: string, label: string): string {
  const room = MAX_NAME_BYTES - label.length - (second === "" ? 1 : 2);
  let firstBytes = Buffer.byteLength(first);
  let secondBytes = Buffer.byteLength(second);
  while (firstBytes + secondBytes > room) {
    if (firstBytes > secondBytes) firstBytes--;
    else secondBytes--;
  }
  return [clipName(first, firstBytes), clipName(second, secondBytes), label].filter((part) => part !== "").join("_");
}

export function clipName(text: string, bytes = MAX_NAME_BYTES): string {
  if (Buffer.byteLength(text) <= bytes) return text;
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(bytes));
  return text.slice(0, read);
}
