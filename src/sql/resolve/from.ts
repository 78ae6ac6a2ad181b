import type { JoinExpr, Node, RangeSubselect } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { required, unwrap } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import { earlyFilter } from "./early-filter.js";
import { widen } from "./extras.js";
import { type FunctionRows, resolveFunctionRows } from "./from-functions.js";
import { resolveSample, resolveTable } from "./from-tables.js";
import { joinCondition } from "./joins.js";
import { joinInParts, lateralJoin, markRows, type Rejoined } from "./outer-joins.js";
import { keepingEffects } from "./query.js";
import { forEachRow, withRowKeys } from "./row-keys.js";
import type { Clause, Scope } from "./scope.js";
import {
  carry,
  type From,
  joinSources,
  orderOf,
  querySource,
  type Source,
  type SourceColumn,
  withAlias,
} from "./source.js";
import { unsupported } from "./values.js";

const JOIN_WORDS: Readonly<Record<string, string>> = {
  JOIN_INNER: "INNER",
  JOIN_LEFT: "LEFT",
  JOIN_RIGHT: "RIGHT",
  JOIN_FULL: "FULL",
};

const SUBQUERY_IN_FROM: Clause = { name: "FROM clause of their own query level" };

/** Its `sql` is empty where there is no FROM clause. `where` is the condition that its rows will have to meet. */
export function resolveFrom(scope: Scope, nodes: readonly Node[] = [], where?: Node): From {
  const since = scope.uses.length;
  let from: From = { sql: "", sources: [] };
  for (const node of nodes) {
    const [left, right] = resolveBeside(scope, [], withRowKeys(scope, from), node, "cross", where);
    // Of two sides of one size, DuckDB loops over the right one first, and PostgreSQL over the left.
    const swaps = nodes.length === 2 && nodes.every((item) => "RangeFunction" in item) && scope.uses.length === since;
    const sql = (swaps ? [right.sql, left.sql] : [left.sql, right.sql]).filter(Boolean).join(", ");
    const ordered = nodes.length === 1 ? right.ordered : undefined;
    from = { sql, sources: joinSources(left.sources, right.sources), empty: left.empty || right.empty, ordered };
  }
  return from;
}

/**
 * Resolves the item that follows `left`. A function of `left`'s columns is merged into it, leaving the right side
 * without SQL: DuckDB's lateral join is slower, and gives a list's elements out of order.
 */
function resolveBeside(
  scope: Scope,
  earlier: readonly Source[],
  left: From,
  node: Node,
  merge?: "cross" | "left",
  where?: Node,
): [From, From] {
  const visible = [...earlier, ...left.sources];
  const range = unwrap(node, "RangeFunction");
  if (!range) return [left, resolveItem(scope, visible, node, left.sql ? undefined : where)];
  const rows = resolveFunctionRows(scope.with({ sources: visible }), range);
  const alias = scope.level.newName("t");
  if (!merge || !rows.correlated || !rows.columns || !left.sql) return [left, standalone(rows, alias)];
  const carried = carry(scope, left.sources, alias);
  const list = [...carried.list, rows.columns(merge === "left")].join(", ");
  return [
    {
      sql: `(SELECT ${list} FROM ${left.sql}${earlyFilter(scope, left, where)}) AS ${alias}`,
      sources: carried.sources,
      empty: left.empty,
    },
    { sql: "", sources: [rows.source(alias)] },
  ];
}

function standalone(rows: FunctionRows, alias: string): From {
  return { sql: `(${rows.sql}) AS ${alias}`, sources: [rows.source(alias)] };
}

/** `visible` are the sources to its left, which a lateral item may name. */
export function resolveItem(scope: Scope, visible: readonly Source[], node: Node, where?: Node): From {
  if ("RangeVar" in node) return resolveTable(scope, node.RangeVar);
  if ("JoinExpr" in node) return resolveJoin(scope, visible, node.JoinExpr, where);
  if ("RangeSubselect" in node) return resolveSubquery(scope, visible, node.RangeSubselect);
  if ("RangeTableSample" in node) return resolveSample(scope, node.RangeTableSample);
  if ("RangeFunction" in node) return resolveBeside(scope, visible, { sql: "", sources: [] }, node)[1];
  throw unsupported("this kind of FROM item");
}

function resolveSubquery(scope: Scope, visible: readonly Source[], { lateral, subquery, alias }: RangeSubselect): From {
  const clause = SUBQUERY_IN_FROM;
  const outer = scope.with(
    lateral ? { sources: visible, clause } : { sources: [], outOfReach: [...scope.outOfReach, ...visible], clause },
  );
  const query = widen(
    scope,
    forEachRow(outer, "correlated", (each) => each.query(required(unwrap(subquery, "SelectStmt")))),
  );
  const name = scope.level.newName("t");
  const sources = [withAlias(querySource(query.columns, name), alias)];
  return {
    sql: `(${keepingEffects(query)}) AS ${name}`,
    sources,
    ordered: orderOf(query, name),
  };
}

function resolveJoin(scope: Scope, visible: readonly Source[], join: JoinExpr, where: Node | undefined): From {
  const kind = JOIN_WORDS[join.jointype ?? "JOIN_INNER"];
  const keepsLeft = kind === "INNER" || kind === "LEFT";
  // WHERE sees the left side's rows as they are, and under their own names.
  const ofLeft = keepsLeft && !join.alias && !join.usingClause && !join.isNatural ? where : undefined;
  const { volatileCalls } = scope.compilation;
  const first = withRowKeys(scope, resolveItem(scope, visible, required(join.larg), ofLeft));
  const start = scope.uses.length;
  const [before, after] = resolveBeside(scope, visible, first, required(join.rarg), mergeKind(join), ofLeft);
  const lateral = scope.uses.slice(start).find(({ column }) => provides(first, column));
  if (lateral && !keepsLeft) {
    throw new PgError(
      SqlState.invalidColumnReference,
      `invalid reference to FROM-clause entry for table "${lateral.table}"`,
      {
        detail: "The combining JOIN type must be INNER or LEFT for a LATERAL reference.",
        location: lateral.location,
      },
    );
  }
  const left = keepsLeft ? before : markRows(scope, before);
  const right = kind === "LEFT" || kind === "FULL" ? markRows(scope, after) : after;
  const since = scope.uses.length;
  const { condition, sources } = joinCondition(scope.with({ outOfReach: visible }), join, left.sources, right.sources);
  if (!right.sql) return { sql: left.sql, empty: left.empty, sources };
  const tested = join.quals && condition !== "true" ? join.quals : undefined;
  const asks = tested && findAll(tested, "SubLink").length > 0;
  const rejoin = ({ sql, ...sides }: Rejoined): From => ({
    sql,
    sources: joinCondition(scope, { ...join, quals: undefined }, sides.left, sides.right).sources,
  });
  if (asks && kind === "FULL") {
    if (scope.compilation.volatileCalls > volatileCalls)
      throw unsupported("a volatile function in a FULL JOIN whose condition has a subquery");
    return rejoin(joinInParts(scope, left, right, required(condition)));
  }
  if (tested && (kind === "LEFT" || kind === "RIGHT")) {
    const moves = lateral || (asks && !readsOneSide(scope, since, left)) || readsBeside(scope, since);
    if (moves) return rejoin(lateralJoin(scope, kind, left, right, required(condition)));
  }
  const cross = condition === undefined && kind === "INNER";
  return {
    sql: cross
      ? `(${left.sql} CROSS JOIN ${right.sql})`
      : `(${left.sql} ${kind} JOIN ${right.sql} ON ${condition ?? "true"})`,
    sources,
    empty: kind === "INNER" ? left.empty || right.empty : kind === "LEFT" && left.empty,
  };
}

function provides({ sources }: From, column: SourceColumn): boolean {
  return sources.some(({ columns }) => columns.includes(column));
}

function readsOneSide({ uses, level }: Scope, since: number, left: From): boolean {
  const inner = uses.slice(since).filter((use) => use.level === level && use.inSubquery);
  return new Set(inner.map(({ column }) => provides(left, column))).size === 1;
}

/** Whether a column was read from the items beside a lateral subquery that this one is in. */
function readsBeside(scope: Scope, since: number): boolean {
  const levels = scope.uses.slice(since).map(({ level }) => level);
  for (let outer = scope.parent; outer; outer = outer.parent) {
    if (outer.clause === SUBQUERY_IN_FROM && levels.includes(outer.level)) return true;
  }
  return false;
}

function mergeKind({ jointype, quals, usingClause, isNatural }: JoinExpr): "cross" | "left" | undefined {
  if (usingClause || isNatural || (quals && !unwrap(quals, "A_Const")?.boolval?.boolval)) return undefined;
  return jointype === "JOIN_INNER" ? "cross" : jointype === "JOIN_LEFT" ? "left" : undefined;
}
