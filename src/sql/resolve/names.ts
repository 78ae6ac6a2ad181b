import type { Node, RangeVar, TypeName } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { arrayOf, builtinType, isSupported, recordOf, withTypmod } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { DuckDbSyntax } from "../duckdb-syntax.js";
import { at } from "../located.js";
import type { Environment } from "../plan.js";
import type { QualifiedName } from "../schema.js";
import { integerOf, names, unwrap } from "../tree/nodes.js";
import { duckDbType } from "./duckdb-type-names.js";

export function qualifiedName(written: RangeVar | readonly Node[], environment: Environment): QualifiedName {
  const parts = isNodeList(written) ? names(written) : [written.catalogname, written.schemaname, written.relname];
  if (parts.length > 3) {
    throw new PgError(SqlState.syntaxError, `improper qualified name (too many dotted names): ${parts.join(".")}`);
  }
  const [name = "", schema, database] = parts.toReversed();
  return database === undefined || database === environment.database ? { schema, name } : { database, schema, name };
}

function isNodeList(written: RangeVar | readonly Node[]): written is readonly Node[] {
  return Array.isArray(written);
}

export function dotted({ database, schema, name }: QualifiedName): string {
  return [database, schema, name].filter((part) => part !== undefined).join(".");
}

/** A built-in type, one that a user created, a table's row type, or one of DuckDB's. */
export function findType(name: QualifiedName, { schema, searchPath }: Environment): ValueType | undefined {
  const builtin = name.schema === undefined || name.schema === "pg_catalog" ? builtinType(name.name) : undefined;
  const found = builtin ?? schema.type(name, searchPath) ?? (name.schema ? undefined : duckDbType(name.name));
  if (found) return found;
  const columns = schema.relation(name, searchPath)?.columns.filter(({ number }) => number > 0);
  return columns && recordOf(columns.map(({ name, type }) => ({ name, type })));
}

export function resolveType(typeName: TypeName, environment: Environment): ValueType {
  return at(typeName.location, () => {
    const name = qualifiedName(typeName.names ?? [], environment);
    const modifiers = (typeName.typmods ?? []).map(modifierValue);
    const found = findType(name, environment);
    if (!found) throw new PgError(SqlState.undefinedObject, `type "${dotted(name)}" does not exist`);
    if (!isSupported(found))
      throw new PgError(SqlState.featureNotSupported, `type ${found.pg.sqlName} is not supported`);
    const type = modifiers.length > 0 ? withTypmod(found, modifiers) : found;
    if (!typeName.arrayBounds) return type;
    return arrayOf(type, typeName.arrayBounds.length);
  });
}

function modifierValue(node: Node): number {
  const quoted = unwrap(node, "A_Const")?.sval?.sval;
  const value = integerOf(node) ?? (quoted !== undefined && /^-?\d+$/.test(quoted) ? Number(quoted) : undefined);
  // MAP(VARCHAR, INTEGER) and ENUM('a', 'b') read as types with modifiers.
  if (value === undefined) throw new DuckDbSyntax("type syntax");
  return value;
}
