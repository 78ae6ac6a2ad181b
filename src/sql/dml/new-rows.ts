/** The rows that an INSERT gives, with the defaults of the columns it leaves out. */

import type { InsertStmt, Node, OverridingKind, SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr } from "../expr.js";
import { constantColumn } from "../resolve/constant-columns.js";
import { valueRows, valuesQuery } from "../resolve/queries.js";
import { columnName, outputs, type Query, selectList } from "../resolve/query.js";
import { STORED_KEY } from "../resolve/row-keys.js";
import type { Scope } from "../resolve/scope.js";
import { storedName } from "../resolve/source.js";
import type { Column, Relation } from "../schema.js";
import { required, unwrap, unwrapAll } from "../tree/nodes.js";
import { type Cell, defaultOf, findTargetColumn, generatedDetail, resolveCell, storeCell } from "./assignments.js";
import { type Assignments, hasGenerated, insertionOf, printColumns, tableColumns, withGenerated } from "./change.js";
import { assignPart } from "./storing.js";

export interface NewRows {
  /** A query with all of the table's columns, under their stored names. */
  readonly sql: string;
  /** What follows `INSERT INTO table`. */
  readonly insertion: string;
  readonly single: boolean;
}

/** The columns that a statement lists, and how it treats identity columns. */
export interface Destination {
  readonly relation: Relation;
  readonly listed: readonly Node[] | undefined;
  readonly override: OverridingKind | undefined;
}

function destinationColumns({ relation, listed }: Destination, width: number): Column[] {
  const columns: Column[] = listed ? [] : tableColumns(relation).slice(0, width);
  for (const item of unwrapAll(listed, "ResTarget")) {
    const column = findTargetColumn(relation, item);
    const inParts = unwrapAll(listed, "ResTarget").every(({ name, indirection }) => name !== item.name || indirection);
    if (columns.includes(column) && !inParts) {
      throw new PgError(SqlState.duplicateColumn, `column "${column.name}" specified more than once`, {
        location: item.location,
      });
    }
    columns.push(column);
  }
  if (columns.length === width) return columns;
  const message =
    width > columns.length
      ? "INSERT has more expressions than target columns"
      : "INSERT has more target columns than expressions";
  throw new PgError(SqlState.syntaxError, message, { location: unwrapAll(listed, "ResTarget")[width]?.location });
}

function insertCell(scope: Scope, cell: Cell, column: Column, { override }: Destination): string {
  if (cell === "default" || (column.identity && override === "OVERRIDING_USER_VALUE")) return defaultOf(column);
  const detail = generatedDetail(column);
  if (!detail || (column.identity && override === "OVERRIDING_SYSTEM_VALUE")) return storeCell(scope, cell, column);
  throw new PgError(SqlState.generatedAlways, `cannot insert a non-DEFAULT value into column "${column.name}"`, {
    detail,
    hint: column.identity && "Use OVERRIDING SYSTEM VALUE to override.",
  });
}

/** One row's values. A column with neither a value nor a default is left out. */
export function rowValues(scope: Scope, destination: Destination, cells: readonly Cell[]): Assignments {
  const columns = destinationColumns(destination, cells.length);
  const listed = unwrapAll(destination.listed, "ResTarget");
  const values = new Map<Column, string>();
  for (const [index, column] of columns.entries()) {
    const [item, cell] = [listed[index], required(cells[index])];
    const soFar = { sql: values.get(column) ?? `CAST(NULL AS ${column.type.duckdb})`, type: column.type };
    const assigned = item?.indirection && !generatedDetail(column) ? assignPart(scope, soFar, item, cell) : undefined;
    values.set(column, assigned ?? insertCell(scope, cell, column, destination));
  }
  for (const column of defaulted(scope, destination.relation, columns)) values.set(column, defaultOf(column));
  return values;
}

function defaulted({ compilation }: Scope, relation: Relation, given: readonly Column[]): Column[] {
  // A default may draw from a sequence.
  if (relation.columns.some(({ defaultSql }) => defaultSql !== undefined)) compilation.volatileCalls++;
  const columns = tableColumns(relation).filter((column) => !given.includes(column));
  const filled = columns.filter(({ defaultSql }) => defaultSql !== undefined);
  return given.length + filled.length > 0 ? filled : columns;
}

export function resolveNewRows(scope: Scope, relation: Relation, { cols, selectStmt, override }: InsertStmt): NewRows {
  const destination = { relation, listed: cols, override };
  const select = unwrap(selectStmt, "SelectStmt");
  if (select && !isPlainValues(select))
    return fromQuery(scope, destination, scope.query(select, { keepUnknown: true }));
  const cells = select ? valueRows(scope, required(select.valuesLists), resolveCell, true) : [[]];
  const [first = [], second] = cells;
  if (!second)
    return { ...fromValues(relation, rowValues(scope, destination, first), ""), single: scope.level.sets.size === 0 };

  const given = destinationColumns(destination, first.length);
  const inParts = unwrapAll(cols, "ResTarget").some(({ indirection }) => indirection);
  const packed = inParts ? undefined : constantRows(scope, cells, given);
  if (packed) return fromQuery(scope, destination, packed);
  const rest = defaulted(scope, relation, given);
  const defaults = rest.map(defaultOf);
  const rows = cells.map((row) =>
    inParts
      ? [...rowValues(scope, destination, row).values()]
      : [...given.map((column, index) => insertCell(scope, required(row[index]), column, destination)), ...defaults],
  );
  const columns = [...new Set(given), ...rest];
  const values = new Map(columns.map((column, index) => [column, `q.${columnName(index)}`]));
  return fromValues(relation, values, ` FROM (${valuesQuery(rows)}) AS q`);
}

function fromQuery(scope: Scope, destination: Destination, query: Query): NewRows {
  const values = [...rowValues(scope, destination, outputs(query))];
  const keyed = values.some(([, sql]) => sql.includes(STORED_KEY));
  const rows = keyed ? `SELECT *, row_number() OVER () AS key FROM (${query.sql})` : query.sql;
  const bound = values.map(([column, sql]) => [column, sql.replaceAll(`hash(${STORED_KEY})`, "hash(q.key)")] as const);
  return fromValues(destination.relation, new Map(bound), ` FROM (${rows}) AS q`);
}

function constantRows(scope: Scope, rows: readonly (readonly Cell[])[], given: readonly Column[]): Query | undefined {
  const columns: Expr[] = [];
  for (const [index, { type }] of given.entries()) {
    const cells = rows.map((row) => required(row[index])).filter((cell) => cell !== "default");
    const column = cells.length === rows.length ? constantColumn(scope, cells, type) : undefined;
    if (!column) return undefined;
    columns.push(column);
  }
  const sql = `SELECT ${selectList(columns.map((column) => column.sql))}`;
  return { sql, columns: columns.map(({ type }, index) => ({ name: columnName(index), type })) };
}

/** VALUES alone is read cell by cell, for each column's type, and may hold DEFAULT. */
function isPlainValues({ valuesLists, sortClause, limitCount, limitOffset, withClause }: SelectStmt): boolean {
  return valuesLists !== undefined && !sortClause && !limitCount && !limitOffset && !withClause;
}

function fromValues(relation: Relation, values: Assignments, from: string): NewRows {
  const columns = tableColumns(relation);
  // A table without columns has one in DuckDB, which only counts the rows.
  if (columns.length === 0) return { sql: `SELECT NULL${from}`, insertion: `SELECT NULL${from}`, single: false };
  const list = columns.map((column) => `${values.get(column) ?? defaultOf(column)} AS ${storedName(column)}`);
  const sql = withGenerated(relation, `SELECT ${list.join(", ")}${from}`);
  const given = [...values.values()];
  const insertion = hasGenerated(relation)
    ? insertionOf(relation, `(${sql})`)
    : `(${printColumns(values.keys())}) SELECT ${given.join(", ")}${from}`;
  return { sql, insertion, single: false };
}
