import type { FuncCall, Node } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { arrayOf, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { DuckDbSyntax } from "../duckdb-syntax.js";
import type { Expr } from "../expr.js";
import { registry } from "../functions/index.js";
import { NAMESAKES } from "../functions/namesakes.js";
import type { Entry } from "../functions/registry.js";
import type { QualifiedName } from "../schema.js";
import { names, unwrap } from "../tree/nodes.js";
import { resolveAggregateCall, type WrittenCall } from "./aggregate-calls.js";
import { AGGREGATE_ARGUMENT, checkCallSyntax, WINDOW_ARGUMENT } from "./aggregates.js";
import type { Argument } from "./binder.js";
import { canCoerce, coerce } from "./coerce.js";
import { findColumn } from "./columns.js";
import { enforceDomains } from "./domains.js";
import { drawOf } from "./draws.js";
import { callDuckDb } from "./duckdb-calls.js";
import { type Bound, bind, noSuchCall, translate } from "./invoke.js";
import { dotted, findType, qualifiedName } from "./names.js";
import { resolveSortKeys } from "./ordering.js";
import { chooseOverload } from "./overloads.js";
import { routineEntries } from "./routines.js";
import type { Clause, Scope } from "./scope.js";
import { expandSet, nestedSets } from "./sets.js";
import { isNested, isRecord, isUnknown, unsupported } from "./values.js";

const SYSTEM_SCHEMAS = new Set([undefined, "pg_catalog", "information_schema"]);

/** The built-in and the user's functions of that name. */
export function candidates(scope: Scope, name: QualifiedName): readonly Entry[] {
  const builtin = SYSTEM_SCHEMAS.has(name.schema) ? registry.named(name.name) : [];
  return [...builtin, ...routineEntries(scope, name)];
}

function postgresHas({ environment }: Scope, { schema, name }: QualifiedName, argumentCount: number): boolean {
  return SYSTEM_SCHEMAS.has(schema) && environment.schema.hasBuiltinFunction(name, argumentCount);
}

/** Whether the call could mean a function of PostgreSQL's, for which DuckDB's of that name must not answer. */
export function isNamesake(scope: Scope, name: QualifiedName, argumentCount: number): boolean {
  return NAMESAKES.has(name.name) && postgresHas(scope, name, argumentCount);
}

export function resolveArguments(scope: Scope, call: FuncCall): Argument[] {
  const args = (call.args ?? []).map((written): Argument => {
    const named = unwrap(written, "NamedArgExpr");
    const node: Node = named?.arg ?? written;
    return { value: scope.expression(node), name: named?.name, node };
  });
  if (args.some(({ name }, index) => name === undefined && args[index - 1]?.name !== undefined)) {
    throw new PgError(SqlState.syntaxError, "positional argument cannot follow named argument");
  }
  const last = call.func_variadic ? args.at(-1) : undefined;
  if (last && isUnknown(last.value))
    return args.with(-1, { ...last, value: coerce(scope, last.value, arrayOf(T.text), "implicit") });
  const spread = last?.value;
  return spread?.members?.length && spread.type.dimensions === 1
    ? [...args.slice(0, -1), ...spread.members.map((value) => ({ value }))]
    : args;
}

/** Undefined where no entry fits, and DuckDB may have a function that does. */
export function chooseCall(
  scope: Scope,
  call: FuncCall,
  entries: readonly Entry[],
  args: readonly Argument[],
): Bound | undefined {
  const values = args.map(({ value }) => value);
  const spread = call.func_variadic && args.at(-1)?.node ? values.at(-1) : undefined;
  const packed =
    spread &&
    chooseOverload(
      entries.flatMap((entry) => entry.packed ?? []),
      values.map(({ type }) => type),
      args.map(({ name }) => name),
    );
  if (typeof packed === "object") return bind(scope, packed, values);
  const types = values.map((value) => (value === spread ? spreadElement(value) : value.type));
  const fitting = spread ? entries.filter(({ variadic, packed }) => variadic && !packed) : entries;
  const choice = chooseOverload(
    fitting,
    types,
    args.map(({ name }) => name),
  );
  if (choice === "none") return undefined;
  if (choice === "ambiguous") throw noSuchCall(names(call.funcname).join("."), values, choice);
  if (!spread) return bind(scope, choice, values);
  if (!choice.entry.definition.takesArray)
    throw unsupported(`VARIADIC with a computed array in ${choice.entry.name}()`);
  return { ...bind(scope, { ...choice, declared: choice.declared.with(-1, "any") }, values), variadicArray: true };
}

function spreadElement({ type }: Expr): ValueType {
  if (!type.element) throw new PgError(SqlState.datatypeMismatch, "VARIADIC argument must be an array");
  return type.element;
}

export function resolveCall(scope: Scope, call: FuncCall): Expr {
  const name = qualifiedName(call.funcname ?? [], scope.environment);
  const entries = candidates(scope, name);
  const since = scope.uses.length;
  const nested = entries.some(({ returnsSet }) => returnsSet) ? nestedSets(scope) : undefined;
  const inner = scope.with({ clause: nested?.clause ?? argumentClause(scope, call, entries) });
  const direct = resolveArguments(inner, call);
  const order = resolveSortKeys(inner, call.agg_order);
  const args = call.agg_within_group ? [...direct, ...order.map(({ value }) => ({ value }))] : direct;
  const written = { call, args, order, since };

  const prefersDuckDb = args.some(({ value }) => isNested(value.type));
  const native = prefersDuckDb ? callDuckDb(scope, written) : undefined;
  if (native && !(native instanceof Error)) return native;
  const bound = chooseCall(scope, call, entries, args);
  const lacksOrder = bound?.entry.definition.kind === "orderedSet" && !call.agg_within_group;
  if (!bound || (lacksOrder && scope.compilation.readsDuckDbData)) return callElsewhere(scope, written);

  const { kind } = bound.entry.definition;
  checkCallSyntax(call, name.name, kind);
  if (kind === "scalar") {
    const draw = scope.clause.windows ? drawOf(name.name, bound.args) : undefined;
    if (draw) scope.level.draws.push(draw);
    const value = translate(scope, requireFields(bound));
    return bound.entry.returnsSet ? expandSet(scope, value, nested) : value;
  }
  return resolveAggregateCall(scope, written, bound);
}

function requireFields(bound: Bound): Bound {
  // A user's function gives the columns of its body.
  if (bound.entry.resolveDefault) return bound;
  if (!isRecord(bound.returns) || bound.returns.fields || bound.args.some(({ type }) => isRecord(type))) return bound;
  throw new PgError(
    SqlState.featureNotSupported,
    "function returning record called in context that cannot accept type record",
  );
}

function argumentClause({ clause }: Scope, call: FuncCall, entries: readonly Entry[]): Clause {
  if (call.over) return WINDOW_ARGUMENT;
  return entries.some(({ definition }) => definition.kind !== "scalar") ? AGGREGATE_ARGUMENT : clause;
}

/** No entry fits: `date(x)` is a cast, and a name that PostgreSQL lacks may be DuckDB's. */
function callElsewhere(scope: Scope, written: WrittenCall): Expr {
  const { call, args } = written;
  const name = qualifiedName(call.funcname ?? [], scope.environment);
  const values = args.map(({ value }) => value);
  const [only] = values;
  const type = only && values.length === 1 ? findType(name, scope.environment) : undefined;
  if (only && type && !type.native && !isRecord(type) && canCoerce(only.type, type, "explicit")) {
    return enforceDomains(scope, coerce(scope, only, type, "explicit"), type);
  }
  if (name.schema !== undefined && findColumn(scope, names(call.funcname).slice(0, -1)))
    throw new DuckDbSyntax("method call");
  if (name.name === "unnest" && args.some((arg) => arg.name !== undefined)) throw new DuckDbSyntax("unnest options");

  // Over DuckDB's own data its extra overloads are welcome, such as round(double, integer).
  const overloaded = scope.compilation.readsDuckDbData && registry.named(name.name).length > 0;
  const native = isNamesake(scope, name, args.length) && !overloaded ? undefined : callDuckDb(scope, written);
  if (native && !(native instanceof Error)) return native;
  const missing = !native || (native instanceof PgError && native.code === SqlState.undefinedFunction);
  if (!missing) throw native;
  const lacking = postgresHas(scope, name, args.length) && candidates(scope, name).length === 0 && !type;
  throw lacking ? unsupported(`function ${name.name}`) : noSuchCall(dotted(name), values, "none");
}
