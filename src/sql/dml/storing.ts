/** Puts a value into a column, or into a part of one. */

import type { A_Indices, ResTarget } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { isComposite, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { type Expr, raise } from "../expr.js";
import { integerLiteral } from "../functions/entries.js";
import { assignSubscripts } from "../functions/json/subscripts.js";
import { canCoerce, coerce, translator } from "../resolve/coerce.js";
import { enforceDomains } from "../resolve/domains.js";
import { evaluateOnce } from "../resolve/evaluate-once.js";
import type { Scope } from "../resolve/scope.js";
import { jsonPath, position } from "../resolve/subscripts.js";
import { conform, fieldsOf, innerType, is, recordValue, unsupported } from "../resolve/values.js";
import { required, unwrap, unwrapAll } from "../tree/nodes.js";

/** Casts a value for storing. `what` names the place, such as `column "id"`, and `kind` the expression. */
export function storeAs(scope: Scope, value: Expr, type: ValueType, what: string, kind = "expression"): Expr {
  if (!canCoerce(value.type, type, "assignment")) {
    throw new PgError(
      SqlState.datatypeMismatch,
      `${what} is of type ${type.pg.sqlName} but ${kind} is of type ${value.type.pg.sqlName}`,
      {
        hint: "You will need to rewrite or cast the expression.",
        location: value.location,
      },
    );
  }
  const typed = coerce(scope, value, type, "assignment");
  if (!type.element || typed.type.dimensions === type.dimensions)
    return enforceDomains(scope, conform(typed, type), type);
  // DuckDB's lists have a fixed depth. Only an empty array fits any.
  const misfit = raise(
    SqlState.featureNotSupported,
    `${what} holds only arrays of ${type.dimensions} dimension(s), as it was declared`,
  );
  const sql = `CAST(CASE WHEN len(${typed.sql}) = 0 THEN [] WHEN ${typed.sql} IS NOT NULL THEN ${misfit} END AS ${type.duckdb})`;
  return enforceDomains(scope, { sql, type }, type);
}

/** `SET list[n] = …`, `SET list[m:n] = …`, `SET row.field = …` and `SET document['key'] = …`. */
export function assignPart(scope: Scope, current: Expr, item: ResTarget, value: Expr | "default"): string {
  if (value === "default") {
    const part = "String" in required(item.indirection?.[0]) ? "a subfield" : "an array element";
    throw new PgError(SqlState.featureNotSupported, `cannot set ${part} to DEFAULT`);
  }
  return withPart(scope, current, item, value);
}

function withField(scope: Scope, current: Expr, { name, indirection: [first, ...rest] = [] }: ResTarget, value: Expr) {
  const { type } = current;
  const field = unwrap(first, "String")?.sval;
  const start = `cannot assign to field "${field}" of column "${name}" because`;
  if (!isComposite(type)) {
    throw new PgError(SqlState.datatypeMismatch, `${start} its type ${type.pg.sqlName} is not a composite type`);
  }
  const index = type.fields?.findIndex((each) => each.name === field) ?? -1;
  const fields = fieldsOf(current);
  const old = fields[index];
  if (!old)
    throw new PgError(SqlState.undefinedColumn, `${start} there is no such column in data type ${type.pg.sqlName}`);
  const sql =
    rest.length > 0
      ? withPart(scope, old, { name: field, indirection: rest }, value)
      : storeAs(scope, value, old.type, `subfield "${field}"`).sql;
  return recordValue(fields.with(index, { sql, type: old.type })).sql;
}

function withPart(scope: Scope, current: Expr, item: ResTarget, value: Expr): string {
  const { name, indirection = [] } = item;
  if (unwrap(indirection[0], "String")) return withField(scope, current, item, value);
  const steps = unwrapAll(indirection, "A_Indices");
  const [step] = steps;
  const rest = indirection.slice(1);
  const { dimensions = 0 } = current.type;
  const what = `subscripted assignment to "${name}"`;
  if (is(current.type, T.jsonb) && steps.length === indirection.length && !steps.some(({ is_slice }) => is_slice)) {
    return assignSubscripts(translator(scope), current, jsonPath(scope, steps), storeAs(scope, value, T.jsonb, what))
      .sql;
  }
  if (step?.is_slice && dimensions === 1 && rest.length === 0)
    return splice(scope, current, step, storeAs(scope, value, { ...current.type, domain: undefined }, what));
  // One subscript for each dimension, and after them a field or nothing.
  const subscripts = indirection.findIndex((each) => !unwrap(each, "A_Indices"));
  if (
    !step ||
    steps.some(({ is_slice }) => is_slice) ||
    (subscripts < 0 ? indirection.length : subscripts) !== dimensions
  )
    throw unsupported("assigning to this part of a column", "Assign the whole value.");
  const old = { sql: `(${current.sql})[${position(scope, required(step.uidx)).sql}]`, type: innerType(current.type) };
  const part =
    rest.length > 0
      ? withPart(scope, old, { name, indirection: rest }, value)
      : storeAs(scope, value, old.type, what).sql;
  const member = dimensions > 1 ? sameLength(scope, old, part) : part;
  const members = { sql: `[${member}]`, type: current.type, volatile: value.volatile };
  return splice(scope, current, { lidx: step.uidx, uidx: step.uidx }, members);
}

/** An array of several dimensions does not grow. */
function sameLength(scope: Scope, old: Expr, changed: string): string {
  const outside = raise(SqlState.arraySubscriptError, "array subscript out of range");
  return evaluateOnce(scope, [{ sql: changed, type: old.type, volatile: true }], ([once]) => {
    const { sql } = required(once);
    return { sql: `(CASE WHEN len(${sql}) = len(${old.sql}) THEN ${sql} ELSE ${outside} END)`, type: old.type };
  }).sql;
}

function splice(scope: Scope, current: Expr, { lidx, uidx }: A_Indices, members: Expr): string {
  const lower = lidx ? position(scope, lidx) : integerLiteral(1);
  const upper = uidx ? position(scope, uidx) : { sql: `len(${current.sql})`, type: T.int8 };
  return evaluateOnce(scope, [current, lower, upper, members], (args) => {
    const [list, from, to, given] = args.map(({ sql }) => sql);
    const count = `${to} - ${from} + 1`;
    const refusals = [
      [
        `${from} IS NULL OR ${to} IS NULL`,
        raise(SqlState.nullValueNotAllowed, "array subscript in assignment must not be null"),
      ],
      [`${given} IS NULL`, list],
      [`${to} < ${from}`, raise(SqlState.arraySubscriptError, "upper bound cannot be less than lower bound")],
      [`len(${given}) < ${count}`, raise(SqlState.arraySubscriptError, "source array too small")],
      [
        `${from} < 1 OR (${from} > 1 AND coalesce(len(${list}), 0) = 0)`,
        raise(SqlState.featureNotSupported, "arrays with a lower bound other than 1 are not supported"),
      ],
    ].map(([when, then]) => `WHEN ${when} THEN ${then}`);
    const spliced = `list_concat(list_resize(coalesce(${list}, []), ${from} - 1), (${given})[1:${count}], (${list})[${to} + 1:])`;
    return { sql: `(CASE ${refusals.join(" ")} ELSE ${spliced} END)`, type: current.type };
  }).sql;
}
