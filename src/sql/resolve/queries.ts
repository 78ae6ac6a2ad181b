/** A whole query: WITH, then a SELECT, VALUES or a set operation. */

import type { Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr } from "../expr.js";
import { bareName, items, locationOf, required, unwrap, unwrapAll } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import { constantColumn } from "./constant-columns.js";
import { type Cells, extrasOf, widen } from "./extras.js";
import { columnName, type Query, type QueryOptions, selectList } from "./query.js";
import type { Scope } from "./scope.js";
import { resolveSelect } from "./select.js";
import { combine, operationWords } from "./set-operations.js";
import { querySource } from "./source.js";
import { expandStar } from "./stars.js";
import { unify } from "./unify.js";
import { conform } from "./values.js";
import { resolveWith } from "./with.js";

const STAR: Node = { ResTarget: { val: { ColumnRef: { fields: [{ A_Star: {} }] } } } };

export function resolveQuery(outer: Scope, select: SelectStmt, options: QueryOptions): Query {
  if (select.intoClause) {
    throw new PgError(SqlState.syntaxError, "SELECT ... INTO is not allowed here", {
      location: select.intoClause.rel?.location,
    });
  }
  const { scope, prefix } = resolveWith(outer, select.withClause);
  const query = resolveBody(scope, select, options);
  checkRowLocks(scope, select);
  const { extras } = query;
  return {
    ...query,
    sql: prefix + query.sql,
    extras: extras && { ...extras, sql: (wanted) => prefix + extras.sql(wanted) },
  };
}

/** DuckDB has no row locks, so none is taken. Of two transactions that write one row, the second fails with 40001. */
function checkRowLocks({ level }: Scope, select: SelectStmt): void {
  if (!select.lockingClause) return;
  const parts = {
    "UNION/INTERSECT/EXCEPT": select.larg,
    "DISTINCT clause": select.distinctClause,
    "GROUP BY clause": select.groupClause,
    "HAVING clause": select.havingClause,
    "aggregate functions": level.aggregated,
    "window functions": level.windowed,
  };
  const [clash] = Object.entries(parts).find(([, present]) => present) ?? [];
  if (clash) throw new PgError(SqlState.featureNotSupported, `FOR UPDATE is not allowed with ${clash}`);
}

function resolveBody(scope: Scope, select: SelectStmt, options: QueryOptions): Query {
  const { valuesLists, larg, sortClause, limitCount, limitOffset, limitOption } = select;
  if (!valuesLists && !larg) return resolveSelect(scope, select, options);
  const rows = valuesLists ? resolveValues(scope, valuesLists) : resolveSetOperation(scope, select);
  if (!sortClause && !limitCount && !limitOffset) return rows;

  const computed = unwrapAll(sortClause, "SortBy").find(
    ({ node }) => bareName(node) === undefined && !unwrap(node, "A_Const"),
  );
  const alias = scope.level.newName("t");
  const { sql, columns } = widen(scope, rows);
  const from = { sql: `(${sql}) AS ${alias}`, sources: [querySource(columns, alias)] };
  const query = resolveSelect(
    scope,
    { targetList: [STAR], sortClause, limitCount, limitOffset, limitOption },
    {},
    from,
  );
  if (!larg || !computed) return query;
  throw new PgError(SqlState.featureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause", {
    detail: "Only result column names can be used, not expressions or functions.",
    location: locationOf(required(computed.node)),
  });
}

/** A chain of one operation is taken as one list, however long. */
function resolveSetOperation(scope: Scope, select: SelectStmt): Query {
  const arms: SelectStmt[] = [];
  let left = select;
  do {
    arms.unshift(required(left.rarg));
    left = required(left.larg);
  } while (
    left.op === select.op &&
    left.all === select.all &&
    !left.sortClause &&
    !left.limitCount &&
    !left.limitOffset &&
    !left.withClause
  );
  const queries = [left, ...arms].map((arm) => scope.query(arm, { keepUnknown: true }));
  const query = combine(scope, select, queries);
  if (operationWords(select) !== "UNION ALL" || query.extras?.numbered) return query;
  const readsTables = [left, ...arms].some((arm) => findAll({ SelectStmt: arm }, "RangeVar").length > 0);
  return { ...query, ordered: readsTables ? "appended" : "listed" };
}

/** The rows of VALUES. `resolve` gives one cell. */
export function valueRows<Cell>(
  outer: Scope,
  lists: readonly Node[],
  resolve: (scope: Scope, node: Node) => Cell,
  sets = false,
): (Cell | Expr)[][] {
  // A lone row is a select list to DuckDB, and to PostgreSQL where it is inserted.
  const expandSet = sets && lists.length === 1 ? (list: string): string => `unnest(${list})` : undefined;
  const scope = outer.with({ clause: { name: "VALUES", expandSet } });
  const rows = lists.map((list) =>
    items(list).flatMap(
      (node): (Cell | Expr)[] =>
        expandStar(scope, node)?.map((column) => column.resolve(scope)) ?? [resolve(scope, node)],
    ),
  );
  const uneven = rows.findIndex((row) => row.length !== rows[0]?.length);
  if (uneven < 0) return rows;
  throw new PgError(SqlState.syntaxError, "VALUES lists must all be the same length", {
    location: locationOf(required(items(lists[uneven])[0])),
  });
}

function printValues(rows: readonly (readonly string[])[]): string {
  return `VALUES ${rows.map((row) => `(${row.join(", ")})`).join(", ")}`;
}

/** The rows as a query with columns c1, c2 and so on. */
export function valuesQuery(rows: readonly (readonly string[])[]): string {
  const [first = []] = rows;
  // DuckDB allows less in VALUES than in a select list.
  if (rows.length === 1) return `SELECT ${selectList(first)}`;
  return `SELECT * FROM (${printValues(rows)}) AS q(${first.map((_, index) => columnName(index)).join(", ")})`;
}

function resolveValues(scope: Scope, lists: readonly Node[]): Query {
  const rows = valueRows(scope, lists, (inner, node) => inner.expression(node));
  const cells = (rows[0] ?? []).map((_, index) => rows.map((row) => required(row[index])));
  const columns = cells.map((column) => unify(scope, column, "VALUES"));
  const packed = columns.flatMap(({ type }, index) => {
    const column = constantColumn(scope, required(cells[index]), type);
    return column ? conform(column, type).sql : [];
  });
  const unified = columns.map(({ values }) => values);
  const print = (more: Cells): string =>
    valuesQuery(rows.map((_, row) => [...unified, ...more].map((values) => required(values[row]).sql)));
  return {
    sql: packed.length === columns.length && packed.length > 0 ? `SELECT ${selectList(packed)}` : print([]),
    extras: extrasOf(scope, unified, print),
    columns: columns.map(({ type }, index) => ({
      name: `column${index + 1}`,
      type,
      volatile: cells[index]?.some(({ volatile }) => volatile),
    })),
  };
}
