/** One type for several values: the arms of CASE and UNION, the members of ARRAY and VALUES. */

import { PgError, SqlState } from "../../errors.js";
import { arrayOf, builtinTypeByOid, decimalOf, isComposite, recordOf, T, withoutDomain } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import { commonNumeric, numericText, TEXT_NUMERIC } from "../functions/numbers/shape.js";
import { required } from "../tree/nodes.js";
import { canCoerce, coerce, withoutModifier } from "./coerce.js";
import type { Scope } from "./scope.js";
import { keepSpelling } from "./spelling.js";
import {
  conform,
  elementType,
  fieldsOf,
  is,
  isNested,
  isRecord,
  isTextHeldNumber,
  isUnknown,
  recordValue,
  usual,
} from "./values.js";

export interface Unified {
  readonly type: ValueType;
  readonly values: readonly Expr[];
}

/** PostgreSQL's `select_common_type`. Gives the two types that clash where there is none. */
export function commonType(types: readonly ValueType[]): ValueType | [ValueType, ValueType] {
  let chosen: ValueType | undefined;
  for (const type of types) {
    if (is(type, T.unknown) || (chosen && is(type, chosen))) continue;
    if (chosen && chosen.pg.category !== type.pg.category) return [chosen, type];
    const widens = (from: ValueType): boolean =>
      canCoerce(from, type, "implicit") && !canCoerce(type, from, "implicit");
    if (!chosen || (!chosen.pg.preferred && widens(chosen))) chosen = type;
  }
  if (!chosen) return T.text;
  const target = chosen.native ? (builtinTypeByOid(chosen.pg.oid) ?? chosen) : withoutModifier(chosen);
  const misfit = types.find((type) => !canCoerce(type, target, "implicit"));
  return misfit ? [target, misfit] : target;
}

/** Casts the values to their common type, held in one DuckDB type. `construct` names the place for errors. */
export function unify(scope: Scope, values: readonly Expr[], construct: string): Unified {
  const unified = unifyBaseTypes(scope, values, construct);
  const declared = values[0]?.type;
  // A domain is kept only where all the values are of it.
  if (!declared?.domain || values.some(({ type }) => type.domain?.oid !== declared.domain?.oid)) {
    return { ...unified, type: withoutDomain(unified.type) };
  }
  return { ...unified, type: { ...unified.type, domain: declared.domain } };
}

function unifyBaseTypes(scope: Scope, values: readonly Expr[], construct: string): Unified {
  const typed = values.filter((value) => !isUnknown(value));
  const [first] = typed;
  if (first?.type.native && typed.every(({ type }) => type.duckdb === first.type.duckdb)) {
    if (isNested(first.type) || values.every((value) => !isUnknown(value) || value.constant === null)) {
      return { type: first.type, values: values.map((value) => coerce(scope, value, first.type, "explicit")) };
    }
  }
  if (first && isComposite(first.type) && typed.every(({ type }) => is(type, first.type))) {
    return { type: first.type, values: values.map((value) => coerce(scope, value, first.type, "implicit")) };
  }
  if (first && typed.every(({ type }) => isRecord(type))) return unifyRecords(scope, values, first, construct);

  const target = commonType(values.map(({ type }) => type));
  if (Array.isArray(target)) throw mismatch(construct, ...target);
  const coerced = values.map((value) => usual(coerce(scope, value, target, "implicit")));
  if (coerced.some(({ type }) => isTextHeldNumber(type))) {
    return {
      type: TEXT_NUMERIC,
      values: coerced.map((value) => ({ sql: numericText(value), type: TEXT_NUMERIC, constant: value.constant })),
    };
  }
  const type = commonShape(coerced, target);
  return { type, values: coerced.map((value) => reshape(scope, value, type)) };
}

function mismatch(construct: string, left: ValueType, right: ValueType): PgError {
  const [a, b] = [left.pg.sqlName, right.pg.sqlName];
  return left.pg.category === right.pg.category
    ? new PgError(SqlState.cannotCoerce, `${construct} could not convert type ${b} to ${a}`)
    : new PgError(SqlState.datatypeMismatch, `${construct} types ${a} and ${b} cannot be matched`);
}

function unifyRecords(scope: Scope, values: readonly Expr[], model: Expr, construct: string): Unified {
  const records = values.filter((value) => !isUnknown(value));
  const names = (model.type.fields ?? []).map(({ name }) => name);
  if (records.some(({ type }) => type.fields?.length !== names.length)) {
    throw new PgError(SqlState.datatypeMismatch, "cannot compare record types with different numbers of columns");
  }
  const columns = names.map((_, index) =>
    unify(
      scope,
      records.map((record) => required(fieldsOf(record)[index])),
      construct,
    ),
  );
  const type = recordOf(columns.map((column, index) => ({ name: required(names[index]), type: column.type })));
  const convert = (value: Expr): Expr => {
    if (!value.members)
      return keepSpelling(
        scope,
        value,
        conform(isUnknown(value) ? coerce(scope, value, type, "implicit") : value, type),
      );
    return recordValue(
      columns.map((column) => required(column.values[records.indexOf(value)])),
      names,
    );
  };
  return { type, values: values.map(convert) };
}

/** What PostgreSQL's type leaves open and DuckDB's does not: a numeric's width and scale, an array's depth. */
function commonShape(values: readonly Pick<Expr, "type" | "constant">[], target: ValueType): ValueType {
  const present = values.filter(({ constant }) => constant !== null);
  const [first] = present;
  if (!first) return target;
  const { duckdb, typmod, decimal } = first.type;
  const alike = ({ type }: Pick<Expr, "type">): boolean =>
    type.duckdb === duckdb && type.typmod === typmod && type.decimal?.floating === decimal?.floating;
  if (present.every(alike) && !first.type.native) return first.type;
  if (target.element) {
    const element = commonShape(
      present.map(({ type }) => ({ type: elementType(type) })),
      target.element,
    );
    return arrayOf(
      element,
      present.reduce((most, { type }) => Math.max(most, type.dimensions ?? 1), 1),
    );
  }
  return is(target, T.numeric) ? commonDecimal(present) : target;
}

function commonDecimal(values: readonly Pick<Expr, "type" | "constant">[]): ValueType {
  const common = commonNumeric([...new Map(values.map(({ type }) => [JSON.stringify(type.decimal), type])).values()]);
  const shape = required(common.decimal);
  // `coalesce(price, 0)` keeps the scale of the price.
  const computed = values.filter(({ constant }) => constant === undefined).map(({ type }) => type.decimal);
  const fixed = computed.length > 0 && computed.every((each) => each?.scale === shape.scale && !each.floating);
  return fixed ? decimalOf({ ...shape, floating: false }) : common;
}

/** The value in exactly that DuckDB type. A numeric is checked, so that no digit is lost in silence. */
export function reshape(scope: Scope, value: Expr, type: ValueType): Expr {
  const [from, to] = [value.type.decimal, type.decimal];
  const widens = from && to && from.scale <= to.scale && from.width - from.scale <= to.width - to.scale;
  return keepSpelling(scope, value, conform(to && !widens ? coerce(scope, value, type, "assignment") : value, type));
}
