/** A user's `LANGUAGE sql` functions. Each call is replaced by the function's body. */

import type { Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { arrayOf, recordOf, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import { registry } from "../functions/index.js";
import type { Entry } from "../functions/registry.js";
import { type Declared, polymorphicName, variadicElement } from "../functions/signature.js";
import { scalar } from "../functions/table.js";
import { parseStored } from "../parse/statements.js";
import { applyRules, storedExpression } from "../rules/index.js";
import type { QualifiedName, Routine, RoutineParameter } from "../schema.js";
import { lastName, required, unwrap, unwrapAll } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import { canCoerce, coerce, withoutModifier } from "./coerce.js";
import { enforceDomains, hasDomainRules } from "./domains.js";
import { hasSubquery } from "./evaluate-once.js";
import { resultType } from "./polymorphism.js";
import { outputs, project, type Query } from "./query.js";
import { forEachRow } from "./row-keys.js";
import { FUNCTIONS_IN_FROM, type RoutineFrame, type Scope } from "./scope.js";
import { unify } from "./unify.js";
import { is, isRecord, recordValue, unsupported, usual } from "./values.js";

const MAX_CALL_DEPTH = 32;

export function routineEntries(scope: Scope, name: QualifiedName): Entry[] {
  const { schema, searchPath } = scope.environment;
  return schema.routines(name, searchPath).flatMap((routine) => {
    const whole = entryFor(scope, routine, routine.parameters, (args) => args);
    const rest = routine.parameters.at(-1);
    if (!rest?.variadic) return whole;
    const fixed = routine.parameters.slice(0, -1);
    const each = { type: required(variadicElement(rest.type)) };
    const pack = (args: readonly Expr[]): Expr[] => [
      ...args.slice(0, fixed.length),
      arrayValue(scope, args.slice(fixed.length)),
    ];
    const spread = { ...entryFor(scope, routine, [...fixed, each], pack), variadic: true, packed: whole };
    if (rest.default === undefined) return spread;
    return [spread, entryFor(scope, routine, fixed, (args) => [...args, resolveDefault(scope, routine, fixed.length)])];
  });
}

function declared(type: ValueType): Declared {
  return polymorphicName(type) ?? type;
}

/** `complete` makes the function's own arguments of those of the call. */
function entryFor(
  scope: Scope,
  routine: Routine,
  parameters: readonly RoutineParameter[],
  complete: (args: readonly Expr[]) => readonly Expr[],
): Entry {
  return {
    name: routine.name,
    parameters: parameters.map((parameter) => ({ ...parameter, type: declared(parameter.type) })),
    variadic: false,
    returns: declared(routine.returns),
    returnsSet: routine.returnsSet,
    resultName: routine.outputName,
    definition: scalar(({ args, returns }) => {
      const all = complete(args);
      return inline(scope, { ...routine, returns: resultOf(routine, all, returns) }, all);
    }),
    resolveDefault: (index) => resolveDefault(scope, routine, index),
  };
}

function resolveDefault(scope: Scope, routine: Routine, index: number): Expr {
  const { type, default: text } = required(routine.parameters[index]);
  const value = enter(scope, routine, []).expression(storedExpression(required(text)));
  if (polymorphicName(type)) return value;
  return usual(coerce(scope, value, type, canCoerce(value.type, type, "implicit") ? "implicit" : "assignment"));
}

/** The result's type in this call. `returns` has the columns that FROM defines for a function that returns `record`. */
function resultOf(routine: Routine, args: readonly Expr[], returns: ValueType): ValueType {
  const inputs = routine.parameters.map(({ type }) => declared(type));
  const concrete = (type: ValueType): ValueType =>
    polymorphicName(type) ? withoutModifier(resultType(args, inputs, declared(type))) : type;
  const { fields } = routine.returns;
  if (fields?.some(({ type }) => polymorphicName(type)))
    return recordOf(fields.map(({ name, type }) => ({ name, type: concrete(type) })));
  return polymorphicName(routine.returns) ? concrete(routine.returns) : returns;
}

function arrayValue(scope: Scope, members: readonly Expr[]): Expr {
  const { type, values } = unify(scope, members, "ARRAY");
  return { sql: `[${values.map(({ sql }) => sql).join(", ")}]`, type: arrayOf(type), members: values };
}

function parseSelect(text: string): SelectStmt {
  const select = unwrap(applyRules(parseStored(text), text), "SelectStmt");
  if (!select) throw unsupported("a function whose body is not one SELECT");
  return select;
}

/** The body sees its arguments, and none of the caller's names. */
function enter(scope: Scope, routine: Routine, values: readonly Expr[]): Scope {
  let depth = 0;
  for (let frame: RoutineFrame | undefined = scope.routine; frame; frame = frame.caller) depth++;
  if (depth > MAX_CALL_DEPTH) throw unsupported(`a recursive function ("${routine.name}")`);
  const args = values.map((value, index) => ({
    name: routine.parameters[index]?.name,
    value: { ...value, parameter: undefined },
  }));
  const frame = { name: routine.name, args, volatile: routine.volatility === "v", caller: scope.routine };
  return scope.with({ parent: undefined, sources: [], outOfReach: [], commonTables: new Map(), routine: frame });
}

function inline(caller: Scope, routine: Routine, args: readonly Expr[]): Expr {
  caller.compilation.dependOn("routine", routine.oid);
  try {
    const checked = args.map((arg, index) => asDeclared(caller, arg, routine.parameters[index]?.type));
    const { sql, type } = resolveBody(caller, routine, checked);
    if (!routine.strict || args.length === 0) return { sql, type };
    return { sql: `CASE WHEN ${args.map((arg) => `${arg.sql} IS NOT NULL`).join(" AND ")} THEN ${sql} END`, type };
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    // A location in the body means nothing in the client's text.
    const { location: _inBody, ...fields } = error.fields;
    throw new PgError(error.code, error.message, {
      where: `SQL function "${routine.name}" during inlining`,
      ...fields,
    });
  }
}

function asDeclared(scope: Scope, value: Expr, declared: ValueType | undefined): Expr {
  return declared && hasDomainRules(declared) ? enforceDomains(scope, value, declared) : value;
}

function resolveBody(caller: Scope, routine: Routine, args: readonly Expr[]): Expr {
  const { compilation, clause, level } = caller;
  const select = parseSelect(routine.body);
  const scope = enter(caller, routine, args);
  const expression = routine.returnsSet ? undefined : loneExpression(scope, select);
  if (expression && !(expression.volatile && hasSubquery(expression.sql)))
    return asResult(scope, [expression], routine.returns);
  // The arguments go inside a subquery, where DuckDB would compute them over that query's rows.
  const computedLate = [" OVER (", ...[...level.sets].map((set) => `unnest(${set})`)];
  if (args.some(({ sql }) => computedLate.some((part) => sql.includes(part))))
    throw unsupported(
      "a window or set-returning function as the argument of a function whose body is a query",
      "Compute it in a subquery.",
    );
  if (clause.aggregates && level.aggregated) compilation.require("groupStage");
  const resolve = (outer: Scope): Query => enter(outer, routine, args).query(select, { keepUnknown: true });
  const query = clause === FUNCTIONS_IN_FROM ? resolve(caller) : forEachRow(caller, "always", resolve);
  const result = asResult(
    scope,
    outputs(query),
    routine.returns,
    query.columns.map(({ name }) => name),
  );
  const { sql } = project(query, [result]);
  return { sql: routine.returnsSet ? `ARRAY(${sql})` : `(SELECT q.c1 FROM (${sql}) AS q LIMIT 1)`, type: result.type };
}

/** The body, where it is `SELECT expression` and can stand in any place, subqueries allowed or not. */
function loneExpression(
  scope: Scope,
  { targetList, op: _none, limitOption: _default, ...clauses }: SelectStmt,
): Expr | undefined {
  const [target, ...more] = unwrapAll(targetList, "ResTarget");
  if (!target?.val || more.length > 0 || Object.keys(clauses).length > 0 || needsQuery(target.val)) return undefined;
  return scope.with({ clause: { name: "a function's body" } }).expression(target.val);
}

function needsQuery(node: Node): boolean {
  return findAll(node, "FuncCall").some(
    ({ funcname, over }) =>
      over !== undefined ||
      registry
        .named(lastName(funcname))
        .some(({ returnsSet, definition }) => returnsSet || definition.kind !== "scalar"),
  );
}

function asResult(scope: Scope, values: readonly Expr[], returns: ValueType, names?: readonly string[]): Expr {
  const [first] = values;
  // The body of a void function is run for its effects.
  if (is(returns, T.void) && first && !is(first.type, T.void)) {
    return { sql: `(CASE WHEN ${recordValue(values).sql} IS NULL THEN '' END)`, type: T.void };
  }
  const whole = values.length === 1 && first && (!isRecord(returns) || isRecord(first.type));
  const value = whole ? first : recordValue(values, names);
  // An implicit cast leaves a numeric its own scale.
  const context = canCoerce(value.type, returns, "implicit") ? "implicit" : "assignment";
  if (canCoerce(value.type, returns, context))
    return asDeclared(scope, coerce(scope, value, returns, context), returns);
  const message = `return type mismatch in function declared to return ${returns.pg.sqlName}`;
  throw new PgError(SqlState.invalidFunctionDefinition, message, {
    detail: `Actual return type is ${value.type.pg.sqlName}.`,
  });
}
