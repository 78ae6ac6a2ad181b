/** Boolean logic, and the expressions that choose among values. */

import type { BoolExpr, BooleanTest, CaseExpr, MinMaxExpr, Node, NullTest } from "@pgsql/types";
import { T } from "../../types/index.js";
import { type Expr, mayRaise } from "../expr.js";
import { at } from "../located.js";
import { bodyOf, locationOf, required, unwrap, unwrapAll } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import { coerceArgument, settle } from "./coerce.js";
import { applyOperator, requireComparable, sortable } from "./comparisons.js";
import { evaluateOnce, hasSubquery } from "./evaluate-once.js";
import { untypedLiteral } from "./literals.js";
import type { Scope } from "./scope.js";
import { choice, varies } from "./spelling.js";
import { unify } from "./unify.js";
import { fieldsOf, isRecord, predicate } from "./values.js";

export function resolveBoolean(scope: Scope, node: Node, construct: string): Expr {
  const value = scope.expression(node);
  return at(locationOf(node), () => coerceArgument(scope, value, T.bool, construct));
}

/** A condition that keeps or drops rows, where NULL and false are the same. */
export function resolveCondition(scope: Scope, node: Node, construct: string): Expr {
  const mark = (part: Node): void => {
    const logic = unwrap(part, "BoolExpr");
    scope.compilation.filters.add(bodyOf(part));
    if (logic && logic.boolop !== "NOT_EXPR") logic.args?.forEach(mark);
  };
  mark(node);
  return resolveBoolean(scope, node, construct);
}

export function resolveFilter(scope: Scope, node: Node, construct: string): string {
  return resolveCondition(scope, node, construct).sql;
}

/** ` WHERE …`, or nothing. */
export function resolveWhere(scope: Scope, node: Node | undefined): string {
  return node ? ` WHERE ${resolveFilter(scope.with({ clause: { name: "WHERE" } }), node, "WHERE")}` : "";
}

export function resolveLogic(scope: Scope, logic: BoolExpr): Expr {
  const { boolop = "AND_EXPR", args = [] } = logic;
  const word = boolop.replace("_EXPR", "");
  const operands = args.map((arg) => resolveBoolean(scope, arg, word));
  const sql = operands.map((operand) => operand.sql);
  if (word === "NOT") return predicate(`NOT ${sql[0]}`);
  // Outside a filter DuckDB evaluates every operand, also one that fails where an earlier one has decided.
  const risky = operands.findLastIndex(mayRaise);
  const repeatable = operands.every((operand) => !operand.volatile && !hasSubquery(operand.sql));
  if (risky < 1 || !repeatable || scope.compilation.filters.has(logic)) return predicate(sql.join(` ${word} `));
  const decided = sql
    .slice(0, risky)
    .map((each) => `WHEN ${word === "OR" ? each : `NOT ${each}`} THEN ${word === "OR"}`);
  return predicate(`CASE ${decided.join(" ")} ELSE ${sql.join(` ${word} `)} END`);
}

export function resolveBooleanTest(scope: Scope, { arg, booltesttype = "IS_TRUE" }: BooleanTest): Expr {
  const test = booltesttype.replaceAll("_", " ");
  return predicate(`${resolveBoolean(scope, required(arg), test).sql} ${test.replace("UNKNOWN", "NULL")}`);
}

export function resolveNullTest(scope: Scope, { arg, nulltesttype }: NullTest): Expr {
  const value = scope.expression(required(arg));
  const test = nulltesttype === "IS_NULL" ? "IS NULL" : "IS NOT NULL";
  // A row is null when all its fields are, and not null when none is.
  const parts = isRecord(value.type) && value.type.fields ? fieldsOf(value) : [value];
  return predicate(parts.map(({ sql }) => `${sql} ${test}`).join(" AND "));
}

/** In PostgreSQL a set would be expanded before the choice is made, so it refuses one here. */
function withoutSets(scope: Scope, construct: string): Scope {
  const { clause } = scope;
  return clause.expandSet ? scope.with({ clause: { ...clause, name: construct, expandSet: undefined } }) : scope;
}

/**
 * DuckDB runs a subquery for every row, whichever arm the row takes. One that may fail on the other rows, or a
 * function in its FROM, is told of the conditions that lead to the arm, where they can be evaluated again.
 * The arm is that of the condition at `taken`, or else the one for rows that meet none.
 */
function resolveArm(scope: Scope, node: Node, earlier: () => readonly Expr[], taken?: number): Expr {
  const { level, guard } = scope;
  const conditions = findAll(node, "SubLink").length > 0 ? earlier() : [];
  const repeatable = conditions.every(({ sql, volatile }) => !volatile && !hasSubquery(sql));
  if (conditions.length === 0 || !repeatable || level.groupKeys || level.aggregated || level.windowed)
    return scope.expression(node);
  const parts = conditions.map(({ sql }, index) => (index === taken ? sql : `${sql} IS NOT TRUE`));
  const sql = [...(guard?.level === level ? [guard.sql] : []), ...parts].join(" AND ");
  return scope.with({ guard: { level, sql } }).expression(node);
}

export function resolveCase(outer: Scope, { arg, args, defresult }: CaseExpr): Expr {
  const scope = withoutSets(outer, "CASE");
  const subject = arg && settle(scope, scope.expression(arg));
  const tests: Expr[] = [];
  const conditions = (): Expr[] => tests.map((test) => (subject ? applyOperator(scope, "=", subject, test) : test));
  const arms = unwrapAll(args, "CaseWhen").map(({ expr, result }, index) => {
    const test = subject ? scope.expression(required(expr)) : resolveBoolean(scope, required(expr), "CASE/WHEN");
    tests.push(test);
    return { test, result: resolveArm(scope, required(result), conditions, index) };
  });
  // ELSE counts first in choosing the type.
  const fallback = defresult ? resolveArm(scope, defresult, conditions) : untypedLiteral(null);
  const { type, values } = unify(scope, [fallback, ...arms.map(({ result }) => result)], "CASE");
  return choice(scope, values, type, ([otherwise, ...results]) => {
    const write = (value: Expr | undefined): Expr => {
      const whens = arms.map(({ test }, index) => {
        const condition = value ? applyOperator(scope, "=", value, test) : test;
        return `WHEN ${condition.sql} THEN ${results[index]}`;
      });
      return { sql: `(CASE ${whens.join(" ")} ELSE ${otherwise} END)`, type };
    };
    return (subject ? evaluateOnce(scope, [subject], ([value]) => write(value)) : write(undefined)).sql;
  });
}

export function resolveCoalesce(outer: Scope, args: readonly Node[]): Expr {
  const scope = withoutSets(outer, "COALESCE");
  const given: Expr[] = [];
  for (const node of args) {
    const found = (): Expr[] => given.map((value) => ({ ...value, ...predicate(`${value.sql} IS NOT NULL`) }));
    given.push(resolveArm(scope, node, found));
  }
  const { type, values } = unify(scope, given, "COALESCE");
  return choice(scope, values, type, (list) => `coalesce(${list.join(", ")})`);
}

export function resolveMinMax(scope: Scope, { op, args = [] }: MinMaxExpr): Expr {
  const name = op === "IS_GREATEST" ? "GREATEST" : "LEAST";
  const { type, values } = unify(scope, scope.expressions(args), name);
  requireComparable({ type }, "<");
  const keys = values.map((value) => sortable(scope, value).sql);
  if (keys.every((key, index) => key === values[index]?.sql)) {
    const sql = `${name}(${keys.join(", ")})`;
    const winner = (list: readonly string[]): string =>
      `(CASE ${sql} ${list.map((value, index) => `WHEN ${keys[index]} THEN ${value}`).join(" ")} END)`;
    return { sql, type, spelled: values.some(varies) ? choice(scope, values, type, winner).spelled : undefined };
  }
  const keyed = (value: Expr): string =>
    `CASE WHEN ${value.sql} IS NOT NULL THEN struct_pack(k := ${sortable(scope, value).sql}, v := ${value.sql}) END`;
  return evaluateOnce(scope, values, (held) => ({
    sql: `struct_extract(${name}(${held.map(keyed).join(", ")}), 'v')`,
    type,
  }));
}
