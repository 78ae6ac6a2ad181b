import type { Node, SelectStmt } from "@pgsql/types";
import { PgError, SqlState, type SqlStateCode } from "../../errors.js";
import { T } from "../../types/index.js";
import type { Expr } from "../expr.js";
import { at } from "../located.js";
import { locationOf } from "../tree/nodes.js";
import { coerceArgument } from "./coerce.js";
import { forgetUses, type Scope } from "./scope.js";

export interface Limit {
  /** ` LIMIT … OFFSET …`. */
  readonly sql: string;
  /** Of FETCH … WITH TIES: the highest rank that is kept. DuckDB has no such clause. */
  readonly tiesUpTo?: string;
}

export function resolveLimit(scope: Scope, { limitCount, limitOffset, limitOption }: SelectStmt): Limit {
  const offset = limitOffset && rowCount(scope, limitOffset, "OFFSET", SqlState.invalidRowCountInResultOffsetClause);
  const count = limitCount && rowCount(scope, limitCount, "LIMIT", SqlState.invalidRowCountInLimitClause);
  const skip = offset ? ` OFFSET ${offset.sql}` : "";
  if (!count) return { sql: skip };
  if (limitOption !== "LIMIT_OPTION_WITH_TIES") return { sql: ` LIMIT ${count.sql}${skip}` };
  if (count.constant === null) {
    throw new PgError(
      SqlState.invalidRowCountInLimitClause,
      "row count cannot be null in FETCH FIRST ... WITH TIES clause",
    );
  }
  const upTo = offset ? `${count.sql} + coalesce(${offset.sql}, 0)` : count.sql;
  return { sql: skip, tiesUpTo: `(CASE WHEN ${count.sql} = 0 THEN 0 ELSE ${upTo} END)` };
}

function rowCount(outer: Scope, node: Node, word: string, code: SqlStateCode): Expr {
  const scope = outer.with({ clause: { name: word } });
  const since = scope.uses.length;
  const given = scope.expression(node);
  const value = at(locationOf(node), () => coerceArgument(scope, given, T.int8, word));
  const [variable] = forgetUses(scope, since);
  if (variable) {
    throw new PgError(SqlState.invalidColumnReference, `argument of ${word} must not contain variables`, {
      location: variable.location,
    });
  }
  if (Number(given.constant) < 0) throw new PgError(code, `${word} must not be negative`);
  return { ...value, constant: given.constant };
}
