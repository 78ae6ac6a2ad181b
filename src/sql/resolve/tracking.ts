/** The SEARCH and CYCLE clauses of a recursive query: more columns, each computed from the row that led to this one. */

import type { CommonTableExpr, Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { arrayOf, T } from "../../types/index.js";
import type { Expr } from "../expr.js";
import { names, required } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import { outputs, type Query, type QueryColumn, selectList } from "./query.js";
import type { Scope } from "./scope.js";
import { unify } from "./unify.js";
import { recordValue, unsupported } from "./values.js";

/** `row` is the query's own columns. `previous` gives an added column of the row before, and is missing at the start. */
type Compute = (row: readonly Expr[], previous?: (name: string) => string) => Expr;

interface Added {
  readonly name: string;
  readonly compute: Compute;
}

export interface Tracking {
  readonly count: number;
  /** The added columns, for a query with these of its own. */
  columns(own: readonly QueryColumn[]): QueryColumn[];
  /** The recursive term, also giving the added columns of the row that it read. */
  carry(term: SelectStmt): SelectStmt;
  begin(start: Query): string;
  advance(carried: Query): string;
}

export function tracking(scope: Scope, table: CommonTableExpr, start: Query): Tracking {
  const listed = names(table.aliascolnames);
  const own = start.columns.map(({ name }, index) => listed[index] ?? name);
  const cycle = cycleColumns(scope, table, own);
  const added = [...searchColumns(table, own), ...cycle.added];
  const clash = added.find(
    ({ name }, index) => own.includes(name) || added.slice(0, index).some((other) => other.name === name),
  );
  if (clash)
    throw new PgError(SqlState.syntaxError, `column name "${clash.name}" already used in WITH query column list`);

  const extend = (query: Query, continues: boolean): string => {
    if (added.length === 0) return query.sql;
    const all = outputs(query);
    const row = all.slice(0, own.length);
    const previous = (name: string): string =>
      required(all[own.length + added.findIndex((each) => each.name === name)]).sql;
    const values = [...row, ...added.map(({ compute }) => compute(row, continues ? previous : undefined))];
    return `SELECT ${selectList(values.map(({ sql }) => sql))} FROM (${query.sql}) AS q${continues ? cycle.filter(previous) : ""}`;
  };
  return {
    count: added.length,
    columns: (columns) =>
      added.map(({ name, compute }) => ({ name, type: compute(outputs({ sql: "", columns })).type })),
    carry: (term) => (added.length === 0 ? term : carry(table, term, added)),
    begin: (query) => extend(query, false),
    advance: (query) => extend(query, true),
  };
}

function carry({ ctename }: CommonTableExpr, term: SelectStmt, added: readonly Added[]): SelectStmt {
  const reference = term.fromClause
    ?.flatMap((item) => ("RangeSubselect" in item ? [] : findAll(item, "RangeVar")))
    .find(({ relname }) => relname === ctename);
  if (!reference || term.withClause)
    throw unsupported("SEARCH or CYCLE where the recursive term does not name the query in its own FROM");
  const qualifier = reference.alias?.aliasname ?? ctename;
  const target = ({ name }: Added): Node => ({
    ResTarget: { val: { ColumnRef: { fields: [{ String: { sval: qualifier } }, { String: { sval: name } }] } } },
  });
  return { ...term, targetList: [...(term.targetList ?? []), ...added.map(target)] };
}

/** Picks the listed columns out of a row. */
function picker(
  nodes: readonly Node[] | undefined,
  own: readonly string[],
  kind: string,
): (row: readonly Expr[]) => Expr[] {
  const positions = names(nodes).map((name, index, all) => {
    if (!own.includes(name))
      throw new PgError(SqlState.syntaxError, `${kind} column "${name}" not in WITH query column list`);
    if (all.indexOf(name) !== index)
      throw new PgError(SqlState.duplicateColumn, `${kind} column "${name}" specified more than once`);
    return own.indexOf(name);
  });
  return (row) => positions.map((position) => required(row[position]));
}

function path(name: string, pick: (row: readonly Expr[]) => Expr[]): Added {
  const compute: Compute = (row, previous) => {
    const { sql, type } = recordValue(pick(row));
    return { sql: previous ? `list_append(${previous(name)}, ${sql})` : `[${sql}]`, type: arrayOf(type) };
  };
  return { name, compute };
}

function searchColumns({ search_clause: search }: CommonTableExpr, own: readonly string[]): Added[] {
  if (!search) return [];
  const name = required(search.search_seq_column);
  const pick = picker(search.search_col_list, own, "search");
  if (!search.search_breadth_first) return [path(name, pick)];
  const compute: Compute = (row, previous) => {
    const depth = previous ? `(struct_extract(${previous(name)}, 'f1') + 1)` : "CAST(0 AS BIGINT)";
    return recordValue([{ sql: depth, type: T.int8 }, ...pick(row)]);
  };
  return [{ name, compute }];
}

function cycleColumns(
  scope: Scope,
  { cycle_clause: cycle }: CommonTableExpr,
  own: readonly string[],
): { added: Added[]; filter(previous: (name: string) => string): string } {
  if (!cycle) return { added: [], filter: () => "" };
  const [markName, pathName] = [required(cycle.cycle_mark_column), required(cycle.cycle_path_column)];
  const pick = picker(cycle.cycle_col_list, own, "cycle");
  const { type, values } = unify(
    scope,
    scope.expressions([required(cycle.cycle_mark_value), required(cycle.cycle_mark_default)]),
    "CYCLE",
  );
  const [closed, open] = [required(values[0]).sql, required(values[1]).sql];
  const compute: Compute = (row, previous) => {
    const seen = previous && `list_contains(${previous(pathName)}, ${recordValue(pick(row)).sql})`;
    return { sql: seen ? `(CASE WHEN ${seen} THEN ${closed} ELSE ${open} END)` : open, type };
  };
  return {
    added: [{ name: markName, compute }, path(pathName, pick)],
    filter: (previous) => ` WHERE ${previous(markName)} <> ${closed}`,
  };
}
