/** Small builders and tests that every part of the resolver uses. */

import { PgError, SqlState } from "../../errors.js";
import { arrayOf, canonical, isComposite, memberName, recordOf, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import { SPELLED_NUMERIC } from "../functions/numbers/shape.js";
import { required } from "../tree/nodes.js";
import type { Scope } from "./scope.js";

export function is(type: ValueType, other: ValueType): boolean {
  return type.pg.oid === other.pg.oid;
}

export function isUnknown({ type }: Pick<Expr, "type">): boolean {
  return is(type, T.unknown);
}

export function isRecord(type: ValueType): boolean {
  return is(type, T.record) || isComposite(type);
}

/** A STRUCT, MAP, UNION or list of them: json to the client, but not JSON to DuckDB. */
export function isNested(type: ValueType): boolean {
  return type.native === true && is(type, T.json);
}

export function unsupported(what: string, hint?: string): PgError {
  return new PgError(SqlState.featureNotSupported, `${what} is not supported`, { hint });
}

export function predicate(sql: string): Expr {
  return { sql: `(${sql})`, type: T.bool };
}

export function nullOf(type: ValueType): Expr {
  return { sql: `CAST(NULL AS ${type.duckdb})`, type, constant: null };
}

/** The type as it is held, with no claim that its values fit a declared length or precision. */
export function undeclared(type: ValueType): ValueType {
  const { typmod, element } = type;
  // char(n) needs its length for the padding.
  if (typmod < 0 || is(element ?? type, T.bpchar)) return type;
  return { ...type, typmod: -1, element: element && undeclared(element) };
}

/** The same value in exactly that DuckDB type. */
export function conform(value: Expr, type: ValueType): Expr {
  const sql = value.type.duckdb === type.duckdb ? value.sql : `CAST(${value.sql} AS ${type.duckdb})`;
  return { sql, type, constant: value.constant, volatile: value.volatile };
}

/** A numeric that no DECIMAL holds. The numeric functions take it as it is. */
export function isTextHeldNumber(type: ValueType): boolean {
  return is(type, T.numeric) && type.duckdb === "VARCHAR";
}

/** The value as its PostgreSQL type is usually held, which is what the function tables expect. */
export function usual(value: Expr): Expr {
  if (!value.type.native || isTextHeldNumber(value.type)) return value;
  const { element, dimensions } = value.type;
  const texts = element && isTextHeldNumber(element) && { sql: value.sql, type: arrayOf(SPELLED_NUMERIC, dimensions) };
  return { ...conform(value, canonical(value.type)), spelled: texts ? () => texts : undefined };
}

export function recordValue(members: readonly Expr[], names: readonly string[] = []): Expr {
  if (members.length === 0) throw unsupported("a row without columns");
  const held = members.map((member) =>
    isUnknown(member) ? { sql: `CAST(${member.sql} AS VARCHAR)`, type: T.text } : member,
  );
  return {
    sql: `struct_pack(${held.map(({ sql }, index) => `${memberName(index)} := ${sql}`).join(", ")})`,
    type: recordOf(
      held.map(({ type }, index) => ({
        name: names[index] ?? memberName(index),
        type,
        ...(held[index] !== members[index] && { literal: true }),
      })),
    ),
    members,
  };
}

export function fieldsOf(record: Expr): readonly Expr[] {
  if (record.members) return record.members;
  return (record.type.fields ?? []).map(({ type }, index) => ({
    sql: `struct_extract(${record.sql}, '${memberName(index)}')`,
    type,
    volatile: record.volatile,
  }));
}

export function elementType(array: ValueType): ValueType {
  return required(array.element);
}

/** The type of an array one dimension down: an array again, or the element. */
export function innerType(array: ValueType): ValueType {
  const dimensions = array.dimensions ?? 1;
  return dimensions > 1 ? arrayOf(elementType(array), dimensions - 1) : elementType(array);
}

/** The type of an array of these, which may be arrays themselves. */
export function outerType(inner: ValueType): ValueType {
  return inner.element ? arrayOf(inner.element, (inner.dimensions ?? 1) + 1) : arrayOf(inner);
}

/** Converts each element of an array, at any depth. */
export function mapElements(scope: Scope, array: Expr, convert: (element: Expr) => Expr): Expr {
  const item: Expr = { sql: scope.variable(), type: innerType(array.type) };
  const result = item.type.element ? mapElements(scope, item, convert) : convert(item);
  const sql = result.sql === item.sql ? array.sql : `list_transform(${array.sql}, lambda ${item.sql}: ${result.sql})`;
  return { sql, type: outerType(result.type), volatile: array.volatile };
}

/** Converts each element of an array, or each field of a record. */
export function mapMembers(scope: Scope, value: Expr, convert: (member: Expr) => Expr): Expr {
  if (value.type.element) return mapElements(scope, value, convert);
  const row = recordValue(
    fieldsOf(value).map(convert),
    value.type.fields?.map(({ name }) => name),
  );
  return value.members ? row : { sql: `(CASE WHEN ${value.sql} IS NOT NULL THEN ${row.sql} END)`, type: row.type };
}
