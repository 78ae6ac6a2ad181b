import type { Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState, type SqlStateCode } from "../../errors.js";
import { T } from "../../types/index.js";
import { type Expr, raise, type SortKey } from "../expr.js";
import { at } from "../located.js";
import { locationOf } from "../tree/nodes.js";
import { coerceArgument } from "./coerce.js";
import { printSortKeys } from "./ordering.js";
import { forgetUses, type Scope } from "./scope.js";
import { unsupported } from "./values.js";

export interface Limit {
  /** ` LIMIT … OFFSET …`. */
  readonly sql: string;
  /** ` QUALIFY …`, for what DuckDB's LIMIT cannot do: keep ties, or read the row of an outer query. */
  readonly qualify: string;
}

interface RowCount extends Expr {
  readonly correlated: boolean;
}

export function resolveLimit(scope: Scope, select: SelectStmt, order: readonly SortKey[]): Limit {
  const { limitCount, limitOffset, limitOption, distinctClause } = select;
  const offset = limitOffset && rowCount(scope, limitOffset, "OFFSET", SqlState.invalidRowCountInResultOffsetClause);
  const count = limitCount && rowCount(scope, limitCount, "LIMIT", SqlState.invalidRowCountInLimitClause);
  const skip = offset ? ` OFFSET ${offset.sql}` : "";
  const skipped = offset ? `coalesce(${offset.sql}, 0)` : "0";
  const over = (): string => `OVER (${order.length > 0 ? `ORDER BY ${printSortKeys(scope, order)}` : ""})`;

  if (count && limitOption === "LIMIT_OPTION_WITH_TIES") {
    if (count.constant === null) {
      throw new PgError(
        SqlState.invalidRowCountInLimitClause,
        "row count cannot be null in FETCH FIRST ... WITH TIES clause",
      );
    }
    if (distinctClause) throw unsupported("WITH TIES together with DISTINCT");
    return { sql: skip, qualify: ` QUALIFY ${count.sql} <> 0 AND rank() ${over()} <= ${count.sql} + ${skipped}` };
  }
  if (!count?.correlated && !offset?.correlated)
    return { sql: (count ? ` LIMIT ${count.sql}` : "") + skip, qualify: "" };
  // Rows are numbered before they are made distinct, or expanded into sets.
  if (distinctClause || scope.level.sets.size > 0) {
    throw unsupported("a LIMIT or OFFSET from an outer query together with DISTINCT or a set-returning function");
  }
  const place = `row_number() ${over()} - ${skipped}`;
  return { sql: "", qualify: ` QUALIFY ${place} > 0${count ? ` AND (${place} <= ${count.sql}) IS NOT FALSE` : ""}` };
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
  if (constant !== undefined || !outside) return { sql, type, constant, correlated: false };
  return { sql: `(CASE WHEN ${sql} < 0 THEN ${raise(code, negative)} ELSE ${sql} END)`, type, correlated: true };
}
