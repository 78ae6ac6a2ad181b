/** WITH. */

import type { CommonTableExpr, SelectStmt, WithClause } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { required, unwrap, unwrapAll } from "../tree/nodes.js";
import { define, mentions } from "./common-table.js";
import { widen } from "./extras.js";
import { keepingEffects, type Query } from "./query.js";
import { forbidRecursion, resolveRecursion } from "./recursion.js";
import type { Scope } from "./scope.js";
import { unsupported } from "./values.js";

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
    const { name, query: plain } = resolveCommonQuery(scope, table, clause?.recursive);
    const query = widen(scope, plain);
    scope = define(scope, table, { ...query, sql: name });
    return `${name} AS ${MATERIALIZATIONS[table.ctematerialized ?? ""] ?? ""}(${keepingEffects(query)})`;
  });
  return { scope, prefix: clause ? `WITH ${clause.recursive ? "RECURSIVE " : ""}${definitions.join(", ")} ` : "" };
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
      (table) => !pending.some((other) => other !== table && mentions(required(table.ctequery), other.ctename)),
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
  const recurs = recursive && mentions(required(table.ctequery), table.ctename);
  const query = recurs && select.op === "SETOP_UNION" ? resolveUnion(inner, table, select, name) : undefined;
  if (query) return { name, query };
  const { ctename, location } = table;
  const form = `recursive query "${ctename}" does not have the form non-recursive-term UNION [ALL] recursive-term`;
  const plain = (
    recurs ? forbidRecursion(inner, table, new PgError(SqlState.invalidRecursion, form, { location })) : inner
  ).query(select);
  if (table.search_clause || table.cycle_clause)
    throw new PgError(SqlState.syntaxError, "WITH query is not recursive", { location });
  return { name, query: plain };
}

function resolveUnion(outer: Scope, table: CommonTableExpr, select: SelectStmt, name: string): Query | undefined {
  // The UNION's own WITH is outside the recursion for DuckDB.
  const refusal = unsupported("a recursive reference in a WITH that stands before the UNION");
  const { scope, prefix } = resolveWith(forbidRecursion(outer.nested(), table, refusal), select.withClause);
  if (orderedTables(select.withClause).some(({ ctename }) => ctename === table.ctename)) return undefined;
  const query = resolveRecursion(scope, table, select, name);
  return query && { ...query, sql: prefix + query.sql };
}
