import type { A_Expr, Node } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { arrayOf, builtinTypeByOid, T } from "../../types/index.js";
import type { Expr } from "../expr.js";
import { depthOf, flattened } from "../functions/arrays/shape.js";
import { items, lastName, required, unwrap } from "../tree/nodes.js";
import { coerce } from "./coerce.js";
import { applyOperator, comparable, inList, isDistinct, isRowConstructor } from "./comparisons.js";
import { evaluateOnce } from "./evaluate-once.js";
import { lookUp } from "./invoke.js";
import { untypedLiteral } from "./literals.js";
import type { Scope } from "./scope.js";
import { choice } from "./spelling.js";
import { rowSubquery } from "./subqueries.js";
import { elementType, is, isUnknown, predicate, usual } from "./values.js";

/** Past this many characters, an array literal is worth a hash join. */
const LONG_ARRAY = 200;

export function resolveOperator(scope: Scope, expression: A_Expr): Expr {
  const { kind, lexpr } = expression;
  const name = lastName(expression.name);
  const rexpr = required(expression.rexpr);
  if (!lexpr) return applyOperator(scope, name, scope.expression(rexpr));
  const left = scope.expression(lexpr);
  if (kind === "AEXPR_IN") return inList(scope, name, left, scope.expressions(items(rexpr)));

  const right = rightOperand(scope, left, rexpr);
  switch (kind) {
    case "AEXPR_OP_ANY":
    case "AEXPR_OP_ALL":
      // An array's elements are stored rows, so a row is compared with them as one value.
      return quantify(scope, name, { ...left, wholeRow: true }, right, kind === "AEXPR_OP_ANY");
    case "AEXPR_DISTINCT":
      return isDistinct(scope, left, right);
    case "AEXPR_NOT_DISTINCT":
      return predicate(`NOT ${isDistinct(scope, left, right).sql}`);
    case "AEXPR_NULLIF":
      return nullIf(scope, left, right);
    default:
      return applyOperator(scope, name, left, right);
  }
}

function rightOperand(scope: Scope, left: Expr, node: Node): Expr {
  const link = unwrap(node, "SubLink");
  return link?.subLinkType === "EXPR_SUBLINK" && isRowConstructor(left)
    ? rowSubquery(scope, link)
    : scope.expression(node);
}

function nullIf(scope: Scope, left: Expr, right: Expr): Expr {
  // The result has the type that the operator takes on its left.
  const value = left.type.native ? left : required(lookUp(scope, "=", [left, right]).args[0]);
  return evaluateOnce(scope, [value, right], ([kept, other]) => {
    const equal = applyOperator(scope, "=", required(kept), required(other)).sql;
    return choice(scope, [required(kept)], value.type, ([sql]) => `(CASE WHEN ${equal} THEN NULL ELSE ${sql} END)`);
  });
}

/** `left op ANY (array)` and `left op ALL (array)`. */
function quantify(scope: Scope, name: string, left: Expr, right: Expr, any: boolean): Expr {
  const array = isUnknown(right) ? typeArray(scope, name, left, right) : usual(right);
  if (!array.type.element)
    throw new PgError(SqlState.wrongObjectType, "op ANY/ALL (array) requires array on right side");
  const membership = name === (any ? "=" : "<>");
  if (membership && depthOf(array) === 1 && array.members?.length) return inList(scope, name, left, array.members);

  const flat = { ...array, sql: flattened(array) };
  const large = right.parameter !== undefined || (right.constant?.length ?? 0) > LONG_ARRAY;
  const joined =
    membership && large && scope.clause.name === "WHERE" ? joinWithArray(scope, name, left, flat) : undefined;
  return (
    joined ??
    evaluateOnce(scope, [left, flat], ([value, list]) => scanArray(scope, name, required(value), required(list), any))
  );
}

/** An untyped array has the elements that the operator takes on its right. */
function typeArray(scope: Scope, name: string, left: Expr, right: Expr): Expr {
  const { type } = required(lookUp(scope, name, [left, untypedLiteral(null)]).args[1]);
  if (type.element)
    throw new PgError(SqlState.undefinedObject, `could not find array type for data type ${type.pg.sqlName}`);
  return usual(coerce(scope, right, arrayOf(builtinTypeByOid(type.pg.oid) ?? type), "implicit"));
}

function joinWithArray(scope: Scope, name: string, left: Expr, array: Expr): Expr | undefined {
  const operands = comparable(scope, name, left, { sql: "q.element", type: elementType(array.type) });
  if (!operands) return undefined;
  const members = `(SELECT ${operands[1].sql} FROM (SELECT unnest(${array.sql}) AS element) AS q)`;
  return predicate(
    `CASE WHEN ${array.sql} IS NOT NULL THEN ${operands[0].sql} ${name === "=" ? "IN" : "NOT IN"} ${members} END`,
  );
}

function scanArray(scope: Scope, name: string, left: Expr, array: Expr, any: boolean): Expr {
  const item: Expr = { sql: scope.variable(), type: elementType(array.type) };
  const [probe, member] = (name === (any ? "=" : "<>") && comparable(scope, name, left, item)) || [];
  if (probe && member?.sql === item.sql) {
    const unknown = `${probe.sql} IS NULL OR list_count(${array.sql}) IS DISTINCT FROM coalesce(len(${array.sql}), -1)`;
    const found = `list_contains(${array.sql}, ${probe.sql})`;
    return predicate(`CASE WHEN ${found} THEN ${any} WHEN len(${array.sql}) = 0 OR NOT (${unknown}) THEN ${!any} END`);
  }
  const test = applyOperator(scope, name, left, item);
  if (!is(test.type, T.bool))
    throw new PgError(SqlState.wrongObjectType, "op ANY/ALL (array) requires operator to yield boolean");
  // As numbers, ANY is the greatest of false 0, NULL 1 and true 2, and ALL the least.
  const ranks = `list_transform(${array.sql}, lambda ${item.sql}: coalesce(2 * CAST(${test.sql} AS TINYINT), 1))`;
  const decisive = `${any ? "list_max" : "list_min"}(${ranks})`;
  return predicate(`CASE WHEN len(${array.sql}) = 0 THEN ${!any} ELSE [false, NULL, true][${decisive} + 1] END`);
}
