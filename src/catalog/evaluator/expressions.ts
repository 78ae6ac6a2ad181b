import { BOOLEAN } from "@duckdb/node-api";
import { once } from "../lazy.js";
import { AGGREGATES } from "./aggregates.js";
import { asCondition, cast } from "./casts.js";
import { all, among, any, combine, comparison, memberTest, not, testOf } from "./conditions.js";
import { decline } from "./declined.js";
import { commonType, computed, constant, type Expr, literal, orderedType } from "./expr.js";
import { bindCall } from "./functions.js";
import { element, member, subscripts, textLiteral } from "./lists.js";
import type { Scope } from "./scope.js";
import type { Stages } from "./stages.js";
import type { Expression, ExpressionClass } from "./syntax.js";
import { isInteger, isScalar, isText, namedType } from "./types.js";

/** Only to order conditions by. A subquery pays for its own work as it runs. */
const SUBQUERY_COST = 50;
const BINDING_COST = 100;

type Operator = (first: Expr, rest: readonly Expr[]) => Expr;

const OPERATORS: Readonly<Record<string, Operator>> = {
  ARRAY_EXTRACT: (list, [index = decline("no index")]) => element(list, index),
  COMPARE_IN: among,
  COMPARE_NOT_IN: (probe, values) => not(among(probe, values)),
  OPERATOR_COALESCE: (first, rest) => coalesce([first, ...rest]),
  OPERATOR_IS_NOT_NULL: (value) => computed(BOOLEAN, [value], () => value.run() !== null),
  OPERATOR_IS_NULL: (value) => computed(BOOLEAN, [value], () => value.run() === null),
  OPERATOR_NOT: not,
  STRUCT_EXTRACT: (struct, [name]) => member(struct, textLiteral(name)),
};

type Handlers = { readonly [Class in ExpressionClass]?: (scope: Scope, node: Expression<Class>) => Expr };

const HANDLERS: Handlers = {
  BETWEEN(scope, { input, lower, upper }) {
    const value = scope.expression(input);
    return all([
      comparison("COMPARE_GREATERTHANOREQUALTO", value, scope.expression(lower)),
      comparison("COMPARE_LESSTHANOREQUALTO", value, scope.expression(upper)),
    ]);
  },
  CASE: bindCase,
  CAST: (scope, { child, cast_type }) => cast(scope.expression(child), namedType(cast_type)),
  COLUMN_REF(scope, { column_names }) {
    const [column, members] = scope.column(column_names.map((name) => name.toLowerCase()));
    return members.reduce(member, column);
  },
  COMPARISON: (scope, { type, left, right }) => comparison(type, scope.expression(left), scope.expression(right)),
  CONJUNCTION: (scope, { type, children }) => (type === "CONJUNCTION_AND" ? all : any)(scope.expressions(children)),
  CONSTANT: bindConstant,
  FUNCTION: bindFunction,
  OPERATOR(scope, { type, children }) {
    const [first = decline("no operand"), ...rest] = scope.expressions(children);
    return (OPERATORS[type] ?? decline(type))(first, rest);
  },
  PARAMETER: ({ evaluation }, { identifier }) => evaluation.parameters[Number(identifier) - 1] ?? decline("no value"),
  POSITIONAL_REFERENCE: ({ names }, { index }) =>
    names.sources?.length === 1 && names.sources[0] ? names.sources[0].columns.at(index - 1) : decline("this position"),
  SUBQUERY: bindSubquery,
  WINDOW: (scope, node) => stagesOf(scope).window(scope, node),
};

export function bindExpression<Class extends ExpressionClass>(scope: Scope, node: Expression<Class>): Expr {
  scope.evaluation.spend(BINDING_COST);
  const handler: Handlers[Class] = HANDLERS[node.class];
  return handler ? handler(scope, node) : decline(node.class);
}

function stagesOf({ names }: Scope): Stages {
  return names.stages ?? decline("an aggregate, window or unnest in this place");
}

function bindConstant(_: Scope, { value: { type, is_null, value } }: Expression<"CONSTANT">): Expr {
  if (is_null) return literal(null);
  if (typeof value === "boolean") return constant(BOOLEAN, value);
  if (typeof value === "string" && isText(namedType(type))) return literal(value);
  if (Number.isSafeInteger(value) && isInteger(namedType(type))) return literal(Number(value));
  return decline(`a constant of type ${type.id}`);
}

function bindFunction(scope: Scope, call: Expression<"FUNCTION">): Expr {
  const { function_name: name, schema = "main", children } = call;
  if (schema !== "main") decline(`a function of ${schema}`);
  if (AGGREGATES.has(name)) return stagesOf(scope).aggregate(scope, call);
  if (name !== "unnest" && name !== "generate_subscripts") return bindCall(scope, call);
  const [list = decline("no list"), dimension, ...more] = scope.plain().expressions(children);
  if (name === "unnest" && !dimension) return stagesOf(scope).unnest(list);
  if (name === "unnest" || more.length > 0 || !dimension?.literal || dimension.run() !== 1) decline(`this ${name}`);
  return stagesOf(scope).unnest(subscripts(list));
}

function coalesce(values: readonly Expr[]): Expr {
  return computed(commonType(values), values, () => {
    for (const { run } of values) {
      const value = run();
      if (value !== null) return value;
    }
    return null;
  });
}

function bindCase(scope: Scope, { case_checks, else_expr }: Expression<"CASE">): Expr {
  const arms = case_checks.map(({ when_expr, then_expr }) => ({
    test: asCondition(scope.expression(when_expr)),
    result: scope.expression(then_expr),
  }));
  const otherwise = scope.expression(else_expr);
  const results = [...arms.map(({ result }) => result), otherwise];
  return computed(commonType(results), [...arms.map(({ test }) => test), ...results], () => {
    for (const { test, result } of arms) if (test.run() === true) return result.run();
    return otherwise.run();
  });
}

function bindSubquery(scope: Scope, node: Expression<"SUBQUERY">): Expr {
  const { subquery_type: kind, child, comparison_type: operator } = node;
  const query = scope.query(node.subquery.node);
  const weight = { cost: SUBQUERY_COST, reads: query.reads };
  if (kind === "EXISTS") return computed(BOOLEAN, [], () => query.rows(1).length > 0, weight);
  const [column = decline("no column"), other] = query.columns;
  if (other) decline("a subquery of several columns");
  const values = (wanted?: number) => query.rows(wanted).map(([value = null]) => value);
  if (kind === "SCALAR") {
    const only = ([value = null, ...more] = values(2)) => (more.length === 0 ? value : decline("more than one row"));
    return computed(column.type, [], only, weight);
  }
  if (kind !== "ANY" || !child) decline(kind);
  const probe = scope.expression(child);
  const isSet = isScalar(orderedType(probe, constant(column.type, null))) && operator === "COMPARE_EQUAL";
  const test = testOf(operator);
  const tester = (): ReturnType<typeof memberTest> => {
    const found = values();
    if (isSet) return memberTest(found);
    return (value) => {
      scope.evaluation.spend(found.length);
      return combine(found, (each) => test(value, each), true);
    };
  };
  const current = query.reads === 0n ? once(tester) : tester;
  return computed(BOOLEAN, [probe], () => current()(probe.run()), {
    cost: SUBQUERY_COST,
    reads: query.reads | probe.reads,
  });
}
