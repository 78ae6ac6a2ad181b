import type { A_Indices, A_Indirection, Node } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { arrayOf, isVector, T } from "../../types/index.js";
import type { Expr } from "../expr.js";
import { readSubscripts } from "../functions/json/subscripts.js";
import { required, unwrap } from "../tree/nodes.js";
import { type Argument, askExpression } from "./binder.js";
import { canCoerce, coerce, keepingBounds, translator } from "./coerce.js";
import { evaluateOnce } from "./evaluate-once.js";
import { untypedLiteral } from "./literals.js";
import type { Scope } from "./scope.js";
import { elementType, fieldsOf, is, isNested, isRecord, unsupported, usual } from "./values.js";

export function resolveIndirection(scope: Scope, { arg, indirection = [] }: A_Indirection): Expr {
  let value = scope.expression(required(arg));
  let pending: A_Indices[] = [];
  for (const step of indirection) {
    const indices = unwrap(step, "A_Indices");
    if (indices) {
      pending.push(indices);
      continue;
    }
    const name = unwrap(step, "String")?.sval;
    if (name === undefined) throw unsupported('row expansion via "*" here');
    value = selectField(scope, subscript(scope, value, pending), name);
    pending = [];
  }
  return subscript(scope, value, pending);
}

export function selectField(scope: Scope, value: Expr, name: string): Expr {
  const { type } = value;
  if (isNested(type))
    return askNested(scope, [{ value }, { value: untypedLiteral(name) }], ([of]) => `${of}[${quoteText(name)}]`);
  if (!isRecord(type)) {
    const message = `column notation .${name} applied to type ${type.pg.sqlName}, which is not a composite type`;
    throw new PgError(SqlState.wrongObjectType, message);
  }
  const field = fieldsOf(value)[type.fields?.findIndex((each) => each.name === name) ?? -1];
  if (field) return field;
  throw new PgError(SqlState.undefinedColumn, `could not identify column "${name}" in record data type`);
}

function askNested(scope: Scope, args: readonly Argument[], print: (args: readonly string[]) => string): Expr {
  const answer = askExpression(scope, args, print);
  if (answer instanceof Error) throw answer;
  return answer;
}

function subscript(scope: Scope, value: Expr, steps: readonly A_Indices[]): Expr {
  const [first, ...rest] = steps;
  if (!first) return value;
  const { type } = value;
  if (isNested(type)) return subscript(scope, subscriptNested(scope, value, first), rest);
  if (type.element) {
    const array = usual(keepingBounds(value));
    return steps.some((step) => step.is_slice) ? slice(scope, array, steps) : element(scope, array, steps);
  }
  if (is(type, T.jsonb)) {
    if (steps.some((step) => step.is_slice))
      throw new PgError(SqlState.datatypeMismatch, "jsonb subscript does not support slices");
    return readSubscripts(translator(scope), value, jsonPath(scope, steps));
  }
  if (is(type, T.name) && !first.is_slice) {
    return { sql: `substr(${value.sql}, ${position(scope, required(first.uidx)).sql} + 1, 1)`, type: T.char };
  }
  const message = `cannot subscript type ${type.pg.sqlName} because it does not support subscripting`;
  throw new PgError(SqlState.datatypeMismatch, message);
}

export function jsonPath(scope: Scope, steps: readonly A_Indices[]): Expr[] {
  return steps.map(({ uidx }) => scope.expression(required(uidx)));
}

function subscriptNested(scope: Scope, value: Expr, { is_slice, lidx, uidx }: A_Indices): Expr {
  const bounds = [lidx, uidx].flatMap((node) => (node ? { value: scope.expression(node), node } : []));
  return askNested(scope, [{ value }, ...bounds], ([of, ...given]) =>
    is_slice ? `${of}[${lidx ? given[0] : ""}:${uidx ? given.at(-1) : ""}]` : `${of}[${given[0]}]`,
  );
}

export function position(scope: Scope, node: Node): Expr {
  const value = scope.expression(node);
  if (canCoerce(value.type, T.int4, "assignment")) return coerce(scope, value, T.int4, "assignment");
  throw new PgError(SqlState.datatypeMismatch, "array subscript must have type integer");
}

/** DuckDB counts a negative position from the end. `lowest` is what those become. */
function clamped(scope: Scope, array: Expr, node: Node, lowest: number): Expr {
  const shift = isVector(array.type) ? 1 : 0;
  return evaluateOnce(scope, [position(scope, node)], ([given]) => {
    const { sql, constant } = required(given);
    const index = shift ? `(${sql} + 1)` : sql;
    const safe = typeof constant === "string" && Number(constant) + shift >= lowest;
    return { sql: safe ? index : `(CASE WHEN ${index} < ${lowest} THEN ${lowest} ELSE ${index} END)`, type: T.int4 };
  });
}

function element(scope: Scope, array: Expr, steps: readonly A_Indices[]): Expr {
  const type = elementType(array.type);
  const positions = steps.map(({ uidx }) => `[${clamped(scope, array, required(uidx), 0).sql}]`);
  if (steps.length === (array.type.dimensions ?? 1)) return { sql: `(${array.sql})${positions.join("")}`, type };
  return { sql: `(CASE WHEN ${array.sql} IS NULL THEN CAST(NULL AS ${type.duckdb}) END)`, type };
}

function slice(scope: Scope, array: Expr, steps: readonly A_Indices[]): Expr {
  const dimensions = array.type.dimensions ?? 1;
  const type = arrayOf(elementType(array.type), dimensions);
  // Beside a slice, a lone subscript n means 1:n.
  const bounds: string[] = [];
  const ranges = steps.map(({ lidx, uidx }) => {
    const [lower, upper] = [lidx && clamped(scope, array, lidx, 1), uidx && clamped(scope, array, uidx, 0)];
    bounds.push(...[lower, upper].flatMap((bound) => (bound ? `${bound.sql} IS NOT NULL` : [])));
    return `[${lower?.sql ?? 1}:${upper?.sql ?? -1}]`;
  });
  const cut = (list: string, depth: number): string => {
    const part = `(${list})${ranges[depth]}`;
    if (depth === ranges.length - 1) return part;
    const [item, kept] = [scope.variable(), scope.variable()];
    return `list_filter(list_transform(${part}, lambda ${item}: ${cut(item, depth + 1)}), lambda ${kept}: len(${kept}) > 0)`;
  };
  const sql = steps.length > dimensions ? `(${array.sql})[1:0]` : cut(array.sql, 0);
  return {
    sql: steps.length > 1 && bounds.length > 0 ? `(CASE WHEN ${bounds.join(" AND ")} THEN ${sql} END)` : sql,
    type,
  };
}
