import type { Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState, type SqlStateCode } from "../../errors.js";
import { T } from "../../types/index.js";
import { type Expr, raise } from "../expr.js";
import { at } from "../located.js";
import { locationOf } from "../tree/nodes.js";
import { coerceArgument } from "./coerce.js";
import { hasSubquery } from "./evaluate-once.js";
import { forgetUses, type Scope } from "./scope.js";

export interface Limit {
  /** ` LIMIT … OFFSET …`. */
  readonly sql: string;
  /** What DuckDB's LIMIT cannot do (keep ties, or read the row of an outer query), as a condition on numbered rows. */
  readonly keeps?: (window: string) => string;
  readonly withTies?: boolean;
}

interface RowCount extends Expr {
  /** Fails if it is negative. DuckDB's own LIMIT is fast only with a plain count, which it checks by itself. */
  readonly checked: string;
  readonly correlated: boolean;
}

export function resolveLimit(scope: Scope, { limitCount, limitOffset, limitOption }: SelectStmt): Limit {
  const offset = limitOffset && rowCount(scope, limitOffset, "OFFSET", SqlState.invalidRowCountInResultOffsetClause);
  const count = limitCount && rowCount(scope, limitCount, "LIMIT", SqlState.invalidRowCountInLimitClause);
  const skip = offset ? ` OFFSET ${offset.sql}` : "";
  const skipped = offset ? `coalesce(${offset.checked}, 0)` : "0";

  if (count && limitOption === "LIMIT_OPTION_WITH_TIES") {
    if (count.constant === null) {
      throw new PgError(
        SqlState.invalidRowCountInLimitClause,
        "row count cannot be null in FETCH FIRST ... WITH TIES clause",
      );
    }
    const keeps = (window: string): string =>
      `(${count.checked} <> 0 AND rank() ${window} <= ${count.sql} + ${skipped}) IS NOT FALSE`;
    return { sql: skip, keeps, withTies: true };
  }
  if (!count?.correlated && !offset?.correlated) return { sql: (count ? ` LIMIT ${count.sql}` : "") + skip };
  const keeps = (window: string): string => {
    const place = `row_number() ${window} - ${skipped}`;
    return `${place} > 0${count ? ` AND (${place} <= ${count.checked}) IS NOT FALSE` : ""}`;
  };
  return { sql: "", keeps };
}

function rowCount(outer: Scope, node: Node, word: string, code: SqlStateCode): RowCount {
  const scope = outer.with({ clause: { name: word } });
  const since = scope.uses.length;
  const given = scope.expression(node);
  const { sql, type } = at(locationOf(node), () => coerceArgument(scope, given, T.int8, word));
  const [variable] = forgetUses(scope, since);
  if (variable) {
    throw new PgError(SqlState.invalidColumnReference, `argument of ${word} must not contain variables`, {
      location: variable.location,
    });
  }
  const { constant } = given;
  const negative = `${word} must not be negative`;
  if (Number(constant) < 0) throw new PgError(code, negative);
  // A function's argument may be a column of its caller.
  const outside =
    scope.routine !== undefined || scope.uses.slice(since).some(({ level }) => level.depth < scope.level.depth);
  if (constant !== undefined) return { sql, checked: sql, type, constant, correlated: false };
  const check = (count: string) => `(CASE WHEN ${count} < 0 THEN ${raise(code, negative)} ELSE ${count} END)`;
  const limit = hasSubquery(sql) ? `(SELECT ${check("q.n")} FROM (SELECT ${sql} AS n) AS q)` : sql;
  return { sql: limit, checked: check(sql), type, correlated: outside };
}
