/** Functions in FROM: PostgreSQL's, as lists to unnest, and DuckDB's table functions. */

import type { FuncCall, Node, RangeFunction } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { quoteName } from "../../quote.js";
import { recordOf, T } from "../../types/index.js";
import type { Field, ValueType } from "../../types/model.js";
import { DuckDbSyntax } from "../duckdb-syntax.js";
import type { Expr } from "../expr.js";
import { filteredListing } from "../listings.js";
import { at } from "../located.js";
import { bareName, items, lastName, names, required, unwrap, unwrapAll } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import { type Argument, askRelation, functionName, probe } from "./binder.js";
import { candidates, chooseCall, isNamesake, resolveArguments } from "./calls.js";
import { settle } from "./coerce.js";
import { findColumn } from "./columns.js";
import { run, translate } from "./invoke.js";
import { qualifiedName, resolveType } from "./names.js";
import { outputName } from "./output-names.js";
import { columnName, selectList } from "./query.js";
import { forEachRow } from "./row-keys.js";
import { FUNCTIONS_IN_FROM, type Scope } from "./scope.js";
import { type Source, type SourceColumn, withAlias } from "./source.js";
import { fieldsOf, isNested, isRecord, unsupported } from "./values.js";

export interface FunctionRows {
  /** A query that gives the rows. */
  readonly sql: string;
  /** It reads columns of the items before it. */
  readonly correlated: boolean;
  /** The same rows as a select list, where that can be. `padded` gives a row of NULLs in place of none. */
  readonly columns?: (padded: boolean) => string;
  source(alias: string): Source;
}

/** One function of the item. */
type Part =
  | {
      readonly kind: "value";
      readonly name: string;
      readonly value: Expr;
      readonly set: boolean;
      readonly stream?: string;
      readonly column?: string;
    }
  | { readonly kind: "table"; readonly name: string; readonly sql: string; readonly fields: readonly Field[] };

type ValuePart = Extract<Part, { kind: "value" }>;

export function resolveFunctionRows(outer: Scope, range: RangeFunction): FunctionRows {
  const scope = outer.with({ clause: FUNCTIONS_IN_FROM });
  const since = scope.uses.length;
  const { volatileCalls } = scope.compilation;
  const parts = (range.functions ?? []).map((item) => {
    const [node, definitions] = items(item);
    return forEachRow(scope, "correlated", (each) =>
      resolvePart(each, required(node), range.coldeflist ?? items(definitions)),
    );
  });
  const levels = scope.uses.slice(since).map(({ level }) => level);
  const correlated = levels.includes(scope.level);
  const [first] = parts;
  if (first?.kind === "table" && parts.length === 1) return { ...tableRows(first, range), correlated };
  const values = parts.filter((part) => part.kind === "value");
  if (values.length < parts.length) throw unsupported("one of DuckDB's table functions in ROWS FROM");
  const guard = scope.guard && levels.includes(scope.guard.level) ? scope.guard.sql : undefined;
  return { ...listRows(values, range, scope.compilation.volatileCalls > volatileCalls, guard), correlated };
}

function resolvePart(scope: Scope, node: Node, definitions: readonly Node[]): Part {
  const call = unwrap(node, "FuncCall");
  const part = call && at(call.location, () => resolveCallPart(scope, call, definitions));
  return part ?? { kind: "value", name: outputName(node), value: settle(scope, scope.expression(node)), set: false };
}

/** Undefined for a call that is an ordinary expression. */
function resolveCallPart(scope: Scope, call: FuncCall, definitions: readonly Node[]): Part | undefined {
  const name = qualifiedName(call.funcname ?? [], scope.environment);
  const entries = candidates(scope, name);
  if (entries.length === 0)
    return isNamesake(scope, name, call.args?.length ?? 0) ? undefined : tableFunction(scope, call);
  const since = scope.uses.length;
  const args = resolveArguments(scope, call);
  const native = args.some(({ value, name }) => name !== undefined || isNested(value.type));
  const chosen = chooseCall(scope, call, entries, args);
  if (native && (!chosen || name.name === "unnest")) return tableFunction(scope, call);
  if (chosen?.entry.definition.kind !== "scalar") return undefined;

  const bound = { ...chosen, returns: declaredResult(scope, chosen.returns, definitions) };
  const { returnsSet: set, definition } = bound.entry;
  const standsAlone = scope.uses.length === since && !call.args?.some((arg) => findAll(arg, "SubLink").length > 0);
  const stream = definition.from && standsAlone ? run(scope, definition.from, bound).sql : undefined;
  return {
    kind: "value",
    name: name.name,
    value: translate(scope, bound),
    set,
    stream,
    column: bound.entry.resultName,
  };
}

function declaredResult(scope: Scope, returns: ValueType, definitions: readonly Node[]): ValueType {
  const fields = unwrapAll(definitions, "ColumnDef").map(({ colname = "", typeName }) => ({
    name: colname,
    type: resolveType(required(typeName), scope.environment),
  }));
  const open = isRecord(returns) && !returns.fields;
  if (open === fields.length > 0) return open ? recordOf(fields) : returns;
  const message = `a column definition list is ${open ? "required" : "only allowed"} for functions returning "record"`;
  throw new PgError(SqlState.syntaxError, message);
}

function tableFunction(scope: Scope, call: FuncCall): Part | undefined {
  const { args, samples, from, guessed } = probe(
    scope,
    (call.args ?? []).map((node) => tableArgument(scope, node)),
    "=",
  );
  const name = functionName(names(call.funcname));
  const answer = askRelation(scope, `SELECT rows.* FROM ${from}, ${name}(${samples.join(", ")}) AS rows`);
  const sql = `${name}(${args.join(", ")})`;
  if (!(answer instanceof Error)) {
    scope.compilation.readsDuckDbData = true;
    return { kind: "table", name: lastName(call.funcname), sql: filteredListing(name, sql) ?? sql, fields: answer };
  }
  if (guessed || args.join() !== samples.join()) throw new DuckDbSyntax("table function with computed arguments");
  if (answer instanceof PgError && answer.code === SqlState.undefinedFunction) return undefined;
  throw answer;
}

/** DuckDB's table functions take options as `name = value`, and a bare word as a string. */
function tableArgument(scope: Scope, written: Node): Argument {
  const named = unwrap(written, "NamedArgExpr");
  const { name: operator, lexpr, rexpr } = unwrap(written, "A_Expr") ?? {};
  const option = lastName(operator) === "=" ? bareName(lexpr) : undefined;
  const node = named?.arg ?? (option === undefined ? written : required(rexpr));
  const reference = unwrap(node, "ColumnRef");
  if (reference && !findColumn(scope, names(reference.fields))) throw new DuckDbSyntax("name as an argument");
  return { value: scope.expression(node), name: named?.name ?? option, node };
}

function ordinalColumn(alias: string): SourceColumn {
  return { name: "ordinality", value: { sql: `${alias}.__ordinal`, type: T.int8 } };
}

function tableRows(
  { name, sql, fields }: Extract<Part, { kind: "table" }>,
  range: RangeFunction,
): Omit<FunctionRows, "correlated"> {
  const source = (alias: string): Source => {
    const columns = fields.map((field) => ({
      name: field.name,
      value: { sql: `${alias}.${quoteName(field.name)}`, type: field.type },
      caseless: true,
    }));
    return withAlias({ name, columns: [...columns, ...(range.ordinality ? [ordinalColumn(alias)] : [])] }, range.alias);
  };
  const numbered = `SELECT * EXCLUDE (ordinality), ordinality AS __ordinal FROM ${sql} WITH ORDINALITY`;
  return { sql: range.ordinality ? numbered : `SELECT * FROM ${sql}`, source };
}

/** The lists of a `volatile` function are computed once, before they are measured and expanded. */
function listRows(
  parts: readonly ValuePart[],
  range: RangeFunction,
  volatile: boolean,
  guard?: string,
): Omit<FunctionRows, "correlated"> {
  const lists = parts
    .map(({ value, set }) => (set ? value.sql : `[${value.sql}]`))
    .map((list) => (guard ? `(CASE WHEN ${guard} THEN ${list} END)` : list));
  const columns = (padded: boolean, of = lists): string => {
    const expand = (list: string): string =>
      `unnest(${padded ? `CASE WHEN len(${list}) > 0 THEN ${list} ELSE [NULL] END` : list})`;
    const values = of.map((list, index) => `${expand(list)} AS u${index + 1}`);
    const length = `greatest(${of.map((list) => `len(${list})`).join(", ")})`;
    return [...values, ...(range.ordinality ? [`${expand(`generate_series(1, ${length})`)} AS __ordinal`] : [])].join(
      ", ",
    );
  };
  const source = (alias: string): Source => listSource(parts, range, alias);

  const [only] = parts;
  if (volatile && (!only?.stream || parts.length > 1)) {
    const held = lists.map((_, index) => `q.${columnName(index)}`);
    return { sql: `SELECT ${columns(false, held)} FROM (SELECT ${selectList(lists)}) AS q`, source };
  }
  if (!only?.stream || parts.length > 1) return { sql: `SELECT ${columns(false)}`, columns, source };
  const ordinal = range.ordinality ? ", row_number() OVER () AS __ordinal" : "";
  return {
    sql: `SELECT CAST(q.value AS ${only.value.type.duckdb}) AS u1${ordinal} FROM ${only.stream} AS q(value)`,
    source,
  };
}

function listSource(parts: readonly ValuePart[], { alias: written, ordinality }: RangeFunction, alias: string): Source {
  const columns = parts.flatMap(({ name, column, value: { type } }, index): SourceColumn[] => {
    const value: Expr = { sql: `${alias}.u${index + 1}`, type };
    // The one column of a lone function takes the item's alias.
    if (!isRecord(type)) return [{ name: column ?? ((parts.length === 1 && written?.aliasname) || name), value }];
    return fieldsOf(value).map((field, at) => ({ name: required(type.fields?.[at]).name, value: field }));
  });
  const scalar = parts.length === 1 && !ordinality && parts.every(({ value }) => !isRecord(value.type));
  return withAlias(
    { name: parts[0]?.name, columns: ordinality ? [...columns, ordinalColumn(alias)] : columns, scalar },
    written,
  );
}
