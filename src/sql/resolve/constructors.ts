/** Casts, COLLATE, and the constructors of arrays and rows. */

import type { A_ArrayExpr, CollateClause, Node, RowExpr, TypeCast } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { quoteName } from "../../quote.js";
import { arrayOf, isVector, userTypeOid } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { type Expr, raise } from "../expr.js";
import { lastName, required, unwrap } from "../tree/nodes.js";
import { askExpression } from "./binder.js";
import { coerce, settle } from "./coerce.js";
import { enforceDomains } from "./domains.js";
import { resolveType } from "./names.js";
import type { Scope } from "./scope.js";
import { expandStar } from "./stars.js";
import { unify } from "./unify.js";
import { isUnknown, outerType, recordValue, undeclared } from "./values.js";

/** These all order by code point, as DuckDB does. */
const BYTE_ORDER_COLLATIONS = new Set(["default", "C", "POSIX", "ucs_basic", "C.utf8", "C.UTF-8"]);
const LOCALE = /^([a-z]{2,3})(?:[-_][A-Z]{2})?(?:\.utf-?8|\.UTF-?8|-x-icu)?$/;

export function resolveCast(scope: Scope, { arg, typeName }: TypeCast): Expr {
  const target = resolveType(required(typeName), scope.environment);
  const oid = userTypeOid(target);
  if (oid !== undefined) scope.compilation.dependOn("type", oid);
  return enforceDomains(scope, castTo(scope, required(arg), target), target);
}

function castTo(scope: Scope, arg: Node, target: ValueType): Expr {
  const array = unwrap(arg, "A_ArrayExpr");
  if (array && target.element && !isVector(target)) return resolveArray(scope, array, target.element);
  const value = coerce(scope, scope.expression(arg), target, "explicit");
  return target.typmod < 0 ? { ...value, type: undeclared(value.type) } : value;
}

/** `element` is the type that a cast round the constructor gives its members. */
export function resolveArray(scope: Scope, { elements = [] }: A_ArrayExpr, element?: ValueType): Expr {
  if (elements.length === 0) {
    if (element) return { sql: `CAST([] AS ${arrayOf(element).duckdb})`, type: arrayOf(element), members: [] };
    throw new PgError(SqlState.indeterminateDatatype, "cannot determine type of empty array", {
      hint: "Explicitly cast to the desired type, for example ARRAY[]::integer[].",
    });
  }
  const given = elements.map((node) => {
    const inner = unwrap(node, "A_ArrayExpr");
    return inner ? resolveArray(scope, inner, element) : scope.expression(node);
  });
  const nests = given.some(({ type }) => type.element);
  const typed = element
    ? given.map((value) => coerce(scope, value, nests ? arrayOf(element) : element, "explicit"))
    : given;
  const { type, values } = unify(scope, typed, "ARRAY");
  const list = `[${values.map(({ sql }) => sql).join(", ")}]`;
  return { sql: nests ? rectangular(given, values, list) : list, type: outerType(type), members: values };
}

function rectangular(given: readonly Expr[], values: readonly Expr[], list: string): string {
  const message = "multidimensional arrays must have array expressions with matching dimensions";
  const shapes = new Set(given.map(({ members, type }) => `${type.dimensions} ${members?.length}`));
  if (given.every(({ members }) => members)) {
    if (shapes.size > 1) throw new PgError(SqlState.arraySubscriptError, message);
    return given[0]?.members?.length ? list : `${list}[1:0]`;
  }
  const lengths = values.map(({ sql }) => `coalesce(len(${sql}), 0)`).join(", ");
  const ragged = `WHEN least(${lengths}) <> greatest(${lengths}) THEN ${raise(SqlState.arraySubscriptError, message)}`;
  return `(CASE WHEN greatest(${lengths}) = 0 THEN [] ${ragged} ELSE ${list} END)`;
}

export function resolveRow(scope: Scope, { args = [] }: RowExpr): Expr {
  const members = args.flatMap(
    (node) => expandStar(scope, node)?.map((column) => column.resolve(scope)) ?? scope.expression(node),
  );
  return recordValue(members);
}

export function resolveCollate(scope: Scope, { arg, collname }: CollateClause): Expr {
  const given = scope.expression(required(arg));
  if (!isUnknown(given) && (given.type.element ?? given.type).pg.category !== "S") {
    throw new PgError(SqlState.datatypeMismatch, `collations are not supported by type ${given.type.pg.sqlName}`);
  }
  const name = lastName(collname);
  if (BYTE_ORDER_COLLATIONS.has(name)) return given;
  const value = settle(scope, given);
  const collation = quoteName(LOCALE.exec(name)?.[1] ?? name);
  const answer = askExpression(scope, [{ value }], ([sql]) => `${sql} COLLATE ${collation}`);
  if (answer instanceof Error)
    throw new PgError(SqlState.undefinedObject, `collation "${name}" for encoding "UTF8" does not exist`);
  return { sql: answer.sql, type: value.type };
}
