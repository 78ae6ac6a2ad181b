/** WITH. */

import type { CommonTableExpr, SelectStmt, WithClause } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { arrayOf, decimalOf, formatType, MAX_DECIMAL_WIDTH, T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { names, required, unwrap, unwrapAll } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import { coerce } from "./coerce.js";
import { outputs, project, type Query } from "./query.js";
import type { CommonTable, Scope } from "./scope.js";
import { checkWidths, operationWords } from "./set-operations.js";
import { commonType } from "./unify.js";
import { conform, is, unsupported, usual } from "./values.js";

const MATERIALIZATIONS: Readonly<Record<string, string>> = {
  CTEMaterializeAlways: "MATERIALIZED ",
  CTEMaterializeNever: "NOT MATERIALIZED ",
};

export interface With {
  /** Sees the WITH queries. */
  readonly scope: Scope;
  /** `WITH … `, or nothing. */
  readonly prefix: string;
}

export function resolveWith(outer: Scope, clause: WithClause | undefined): With {
  let scope = outer;
  const definitions = orderedTables(clause).map((table) => {
    const { name, query } = resolveCommonQuery(scope, table, clause?.recursive);
    scope = define(scope, table, { sql: name, columns: query.columns });
    return `${name} AS ${MATERIALIZATIONS[table.ctematerialized ?? ""] ?? ""}(${query.sql})`;
  });
  return { scope, prefix: clause ? `WITH ${clause.recursive ? "RECURSIVE " : ""}${definitions.join(", ")} ` : "" };
}

/** Makes a WITH query visible, under the column names that its definition lists. */
export function define(
  scope: Scope,
  { ctename = "", aliascolnames, location }: CommonTableExpr,
  table: CommonTable,
): Scope {
  const given = names(aliascolnames);
  if (table.columns && given.length > table.columns.length) {
    const message = `WITH query "${ctename}" has ${table.columns.length} columns available but ${given.length} columns specified`;
    throw new PgError(SqlState.invalidColumnReference, message, { location });
  }
  const columns = table.columns?.map((column, index) => ({ ...column, name: given[index] ?? column.name })) ?? null;
  return scope.with({ commonTables: new Map(scope.commonTables).set(ctename, { ...table, columns }) });
}

function mentions(table: CommonTableExpr, name: string | undefined): boolean {
  return findAll(required(table.ctequery), "RangeVar").some(
    ({ schemaname, relname }) => !schemaname && relname === name,
  );
}

/** Under RECURSIVE a query may name a later one, which DuckDB needs defined first. */
export function orderedTables(clause: WithClause | undefined): CommonTableExpr[] {
  const pending = unwrapAll(clause?.ctes, "CommonTableExpr");
  const repeated = pending.find(
    ({ ctename }, index) => pending.findIndex((other) => other.ctename === ctename) !== index,
  );
  if (repeated) {
    const message = `WITH query name "${repeated.ctename}" specified more than once`;
    throw new PgError(SqlState.duplicateAlias, message, { location: repeated.location });
  }
  if (!clause?.recursive) return pending;
  const ordered: CommonTableExpr[] = [];
  while (pending.length > 0) {
    const next = pending.findIndex(
      (table) => !pending.some((other) => other !== table && mentions(table, other.ctename)),
    );
    if (next < 0)
      throw new PgError(SqlState.featureNotSupported, "mutual recursion between WITH items is not implemented");
    ordered.push(...pending.splice(next, 1));
  }
  return ordered;
}

/** `name` is what the query calls itself, if it is recursive. */
export function resolveCommonQuery(
  scope: Scope,
  table: CommonTableExpr,
  recursive = false,
): { name: string; query: Query } {
  const select = unwrap(table.ctequery, "SelectStmt");
  if (!select) {
    const message = "WITH clause containing a data-modifying statement must be at the top level";
    throw new PgError(SqlState.featureNotSupported, message, { location: table.location });
  }
  const name = scope.level.newName("w");
  const inner = scope.with({ sources: [] });
  const recurs = recursive && mentions(table, table.ctename) && !definesItself(select, table.ctename);
  if (!recurs && (table.search_clause || table.cycle_clause)) {
    throw new PgError(SqlState.syntaxError, "WITH query is not recursive", { location: table.location });
  }
  return { name, query: recurs ? resolveRecursive(inner, table, select, name) : inner.query(select) };
}

function definesItself({ withClause }: SelectStmt, name: string | undefined): boolean {
  return (
    withClause?.recursive === true &&
    unwrapAll(withClause.ctes, "CommonTableExpr").some(({ ctename }) => ctename === name)
  );
}

function resolveRecursive(outer: Scope, table: CommonTableExpr, select: SelectStmt, name: string): Query {
  const invalid = (what: string): PgError => new PgError(SqlState.invalidRecursion, what, { location: table.location });
  const reference = `recursive reference to query "${table.ctename}" must not appear`;
  if (select.op !== "SETOP_UNION") {
    throw invalid(
      `recursive query "${table.ctename}" does not have the form non-recursive-term UNION [ALL] recursive-term`,
    );
  }
  if (select.sortClause || select.limitCount || select.limitOffset)
    throw unsupported("ORDER BY, LIMIT or OFFSET in a recursive query");
  const { scope, prefix } = resolveWith(outer.nested(), select.withClause);
  const forbid = (): never => {
    throw invalid(`${reference} within its non-recursive term`);
  };
  const start = define(scope, table, { sql: name, columns: null, onUse: forbid }).query(required(select.larg));

  const step = (types: readonly ValueType[]): Query => {
    let uses = 0;
    const onUse = (): void => {
      if (++uses > 1) throw invalid(`${reference} more than once`);
    };
    const columns = start.columns.map(({ name }, index) => ({ name, type: required(types[index]) }));
    const query = define(scope, table, { sql: name, columns, onUse }).query(required(select.rarg), {
      keepUnknown: true,
    });
    checkWidths(select, [start, query]);
    return query;
  };
  const first = outputs(start).map((value) => roomy(usual(value).type));
  const trial = step(first);
  const types = first.map((type, index) => recursiveType(table, index, type, required(trial.columns[index]).type));
  const rest = types.every((type, index) => type === first[index]) ? trial : step(types);
  const typed = (query: Query): Query =>
    project(
      query,
      outputs(query).map((value, index) =>
        conform(coerce(scope, value, required(types[index]), "assignment"), required(types[index])),
      ),
    );
  const begin = typed(start);
  const columns = begin.columns.map(({ name, type }) => ({ name, type }));
  return { sql: `${prefix}(${begin.sql}) ${operationWords(select)} (${typed(rest).sql})`, columns };
}

/** DuckDB holds every step in the types of the first, so a numeric needs room to grow. */
function roomy(type: ValueType): ValueType {
  if (type.element?.decimal) return arrayOf(roomy(type.element), type.dimensions);
  return type.decimal && type.typmod < 0 ? decimalOf({ ...type.decimal, width: MAX_DECIMAL_WIDTH }) : type;
}

function recursiveType(
  { ctename, location }: CommonTableExpr,
  index: number,
  start: ValueType,
  step: ValueType,
): ValueType {
  if (is(step, T.unknown)) return start;
  const overall = commonType([start, step]);
  if (Array.isArray(overall)) {
    throw new PgError(
      SqlState.datatypeMismatch,
      `UNION types ${start.pg.sqlName} and ${step.pg.sqlName} cannot be matched`,
    );
  }
  if (!is(overall, start) || (start.typmod >= 0 && start.typmod !== step.typmod)) {
    const types = `has type ${formatType(start)} in non-recursive term but type ${overall.pg.sqlName} overall`;
    throw new PgError(SqlState.datatypeMismatch, `recursive query "${ctename}" column ${index + 1} ${types}`, {
      hint: "Cast the output of the non-recursive term to the correct type.",
      location,
    });
  }
  const sameScale = !start.decimal || (step.decimal?.scale ?? 0) <= start.decimal.scale;
  return sameScale ? start : T.numeric;
}
