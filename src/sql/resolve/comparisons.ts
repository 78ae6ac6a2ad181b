/** Operators, and the comparisons of rows that are built from them. */

import { PgError, SqlState } from "../../errors.js";
import { MAX_DECIMAL_WIDTH, subtypeOf, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import { COMPARISONS } from "../functions/comparison.js";
import { registry } from "../functions/index.js";
import { jsonbEqualityKey } from "../functions/json/compare.js";
import { numericSortKey } from "../functions/numbers/ordering.js";
import { extractedAsFloat } from "../functions/time/extract.js";
import { required } from "../tree/nodes.js";
import { askExpression } from "./binder.js";
import { settle, translator } from "./coerce.js";
import { evaluateOnce } from "./evaluate-once.js";
import { type Bound, lookUp, run, translate } from "./invoke.js";
import type { Scope } from "./scope.js";
import { commonType, unify } from "./unify.js";
import { fieldsOf, is, isNested, isRecord, isTextHeldNumber, isUnknown, mapMembers, predicate } from "./values.js";

/** `ROW(…)` or `(a, b)`, which is compared member by member. A stored or whole row is compared as one value. */
export function isRowConstructor(value: Expr): boolean {
  return isRecord(value.type) && value.members !== undefined && !value.wholeRow;
}

export function applyOperator(scope: Scope, name: string, ...operands: Expr[]): Expr {
  const [left, right] = operands;
  if (left && right && COMPARISONS.includes(name)) return compare(scope, name, left, right);
  if (registry.named(name).length === 0 || operands.some(({ type }) => isNested(type))) {
    const native = askOperator(scope, name, operands);
    if (native) return native;
  }
  return scope.invoke(name, ...operands);
}

function askOperator(scope: Scope, name: string, operands: readonly Expr[]): Expr | undefined {
  const args = operands.map((value) => ({ value }));
  const answer = askExpression(scope, args, (sql) => [...sql.slice(0, -1), name, sql.at(-1)].join(" "));
  return answer instanceof Error ? undefined : answer;
}

function compare(scope: Scope, name: string, left: Expr, right: Expr): Expr {
  if (isRowConstructor(left) && isRowConstructor(right)) return compareRows(scope, name, left, right);
  const [a, b] = [besideInteger(scope, left, right), besideInteger(scope, right, left)];
  const operands = comparable(scope, name, a, b);
  if (!operands) return scope.invoke(name, left, right);
  const test = `${operands[0].sql} ${name} ${operands[1].sql}`;
  // DuckDB joins two bounds on one column into a BETWEEN, which it cannot evaluate for lists and structs.
  const hides = name !== "=" && (operands[0].type.element || operands[0].type.fields || subtypeOf(operands[0].type));
  return predicate(hides ? `CAST(${test} AS TINYINT) = 1` : test);
}

/** A filter on a year must pass over an infinite date, and no DECIMAL holds that year. */
function besideInteger(scope: Scope, value: Expr, other: Expr): Expr {
  return (is(other.type, T.int4) && extractedAsFloat(scope, value)) || value;
}

/** The operands in forms that DuckDB's own comparison orders as PostgreSQL would, if the operator allows that. */
export function comparable(scope: Scope, name: string, left: Expr, right: Expr): readonly [Expr, Expr] | undefined {
  if ((isNested(left.type) || isNested(right.type)) && askOperator(scope, name, [left, right])) return [left, right];
  // Beside a record, a literal is read as a record of the same fields.
  const given =
    isRecord(left.type) !== isRecord(right.type) && [left, right].some(isUnknown)
      ? unify(scope, [left, right], name).values
      : [left, right];
  const bound = lookUp(scope, name, given);
  if (!isPlainComparison(scope, bound)) return undefined;
  const [a, b] = (needsOneShape(bound.args) ? unify(scope, bound.args, name).values : bound.args).map((value) =>
    (name === "=" || name === "<>" ? equatable : sortable)(scope, value),
  );
  return [required(a), required(b)];
}

function isPlainComparison(scope: Scope, bound: Bound): boolean {
  const { name, definition } = bound.entry;
  if (typeof definition.translate === "string") return definition.translate === `$1 ${name} $2`;
  return run(scope, definition.translate, bound).sql === bound.args.map(({ sql }) => sql).join(` ${name} `);
}

/** DuckDB widens plain numbers by itself. */
function needsOneShape([left, right]: readonly Expr[]): boolean {
  if (!left || !right || left.type.duckdb === right.type.duckdb) return false;
  if (!is(left.type, T.numeric)) return isRecord(left.type) || left.type.element !== undefined;
  const [a, b] = [left.type.decimal, right.type.decimal];
  return !a || !b || Math.max(a.width - a.scale, b.width - b.scale) + Math.max(a.scale, b.scale) > MAX_DECIMAL_WIDTH;
}

/** A stand-in whose order and equality in DuckDB are the value's in PostgreSQL. Most values are their own. */
export function sortable(scope: Scope, value: Expr): Expr {
  if (isTextHeldNumber(value.type)) return numericSortKey(value);
  if (isContainer(value.type)) return byMembers(scope, value, sortable);
  const keyed = registry
    .named("sort_key")
    .some(({ parameters: [only] }) => typeof only?.type === "object" && is(only.type, value.type));
  return keyed ? scope.invoke("sort_key", value) : value;
}

/** A stand-in for equality alone. */
export function equatable(scope: Scope, value: Expr): Expr {
  if (isContainer(value.type)) return byMembers(scope, value, equatable);
  // A network address has one spelling.
  if (value.type.pg.category === "I") return value;
  return is(value.type, T.jsonb) ? jsonbEqualityKey(translator(scope), value) : sortable(scope, value);
}

function isContainer({ element, fields, native }: ValueType): boolean {
  return !native && (element ?? fields) !== undefined;
}

function byMembers(scope: Scope, value: Expr, standIn: (scope: Scope, member: Expr) => Expr): Expr {
  const { element } = value.type;
  const members = element ? [{ sql: "NULL", type: element }] : fieldsOf(value);
  const { variables } = scope.compilation;
  const plain = members.every((member) => standIn(scope, member) === member);
  scope.compilation.variables = variables;
  if (plain) return value;
  return evaluateOnce(scope, [value], ([held]) =>
    mapMembers(scope, required(held), (member) => standIn(scope, member)),
  );
}

/** Checks that values of this type can be told apart (`=`) or put in order (`<`). */
export function requireComparable({ type }: Pick<Expr, "type">, operator: "=" | "<"): void {
  if (!is(type.element ?? type, T.json) || type.native) return;
  const kind = operator === "=" ? "equality" : "ordering";
  throw new PgError(SqlState.undefinedFunction, `could not identify an ${kind} operator for type ${type.pg.sqlName}`);
}

function pairs(left: Expr, right: Expr): (readonly [Expr, Expr])[] {
  const [a, b] = [fieldsOf(left), fieldsOf(right)];
  if (a.length !== b.length) throw new PgError(SqlState.syntaxError, "unequal number of entries in row expressions");
  return a.map((member, index) => [member, required(b[index])]);
}

function compareRows(scope: Scope, name: string, left: Expr, right: Expr): Expr {
  const all = pairs(left, right);
  const test = (operator: string, [a, b]: readonly [Expr, Expr]): string =>
    // Only the outermost rows are compared member by member.
    compare(scope, operator, { ...a, wholeRow: true }, b).sql;
  if (name === "=" || name === "<>")
    return predicate(all.map((pair) => test(name, pair)).join(name === "=" ? " AND " : " OR "));
  const strict = name.charAt(0);
  return all.slice(0, -1).reduceRight(
    (later, pair) =>
      evaluateOnce(scope, [...pair, later], ([a, b, rest]) => {
        const held = [required(a), required(b)] as const;
        return predicate(`CASE WHEN ${test("=", held)} THEN ${rest?.sql} ELSE ${test(strict, held)} END`);
      }),
    predicate(test(name, required(all.at(-1)))),
  );
}

export function isDistinct(scope: Scope, left: Expr, right: Expr): Expr {
  if (isRowConstructor(left) && isRowConstructor(right)) {
    return predicate(
      pairs(left, right)
        .map(([a, b]) => isDistinct(scope, a, b).sql)
        .join(" OR "),
    );
  }
  const nullLiteral = [left, right].findIndex((value) => isUnknown(value) && value.constant === null);
  if (nullLiteral >= 0) return predicate(`${settle(scope, nullLiteral === 0 ? right : left).sql} IS NOT NULL`);
  const operands = comparable(scope, "=", left, right);
  if (operands) return predicate(`${operands[0].sql} IS DISTINCT FROM ${operands[1].sql}`);
  const bound = lookUp(scope, "=", [left, right]);
  return evaluateOnce(scope, bound.args, (args) => {
    const [a, b] = args.map(({ sql }) => `(${sql} IS NULL)`);
    return predicate(`coalesce(NOT ${translate(scope, { ...bound, args }).sql}, ${a} <> ${b})`);
  });
}

/** `value IN (list)`, or with `<>`, NOT IN. */
export function inList(scope: Scope, name: string, value: Expr, list: readonly Expr[]): Expr {
  const subject = list.every(({ type }) => is(type, T.int4)) ? (extractedAsFloat(scope, value) ?? value) : value;
  // DuckDB turns a short list into comparisons, each of which would evaluate the subject again.
  const shared = list.length > 1 && !subject.volatile ? shareType(scope, [subject, ...list]) : undefined;
  const [probe, ...members] = shared ?? [];
  if (probe && members[0] && comparable(scope, name, probe, members[0])) {
    const [left, ...right] = [probe, ...members].map((each) => equatable(scope, each).sql);
    return predicate(`${left} ${name === "=" ? "IN" : "NOT IN"} (${right.join(", ")})`);
  }
  return evaluateOnce(scope, [subject, ...list], ([left, ...right]) =>
    predicate(
      right.map((member) => compare(scope, name, required(left), member).sql).join(name === "=" ? " OR " : " AND "),
    ),
  );
}

function shareType(scope: Scope, values: readonly Expr[]): readonly Expr[] | undefined {
  if (values.some(({ type }) => isRecord(type))) return undefined;
  return Array.isArray(commonType(values.map(({ type }) => type))) ? undefined : unify(scope, values, "IN").values;
}
