/** Set-returning functions in a select list. Each gives a list, and DuckDB's `unnest` walks the lists in step. */

import { PgError, SqlState } from "../../errors.js";
import type { Expr } from "../expr.js";
import { AGGREGATE_ARGUMENT } from "./aggregates.js";
import type { Clause, Scope } from "./scope.js";
import { unsupported } from "./values.js";

/** The sets among the arguments of another. DuckDB cannot nest `unnest`, so the outer call maps over their list. */
export interface NestedSets {
  readonly clause: Clause;
  readonly variable: string;
  readonly lists: ReadonlySet<string>;
}

export function nestedSets({ clause }: Scope): NestedSets {
  const setDepth = (clause.setDepth ?? 0) + 1;
  const variable = `e${setDepth}`;
  const lists = new Set<string>();
  const expandSet = (list: string): string => {
    lists.add(list);
    return variable;
  };
  return { clause: clause.expandSet ? { ...clause, expandSet, setDepth } : clause, variable, lists };
}

/** `set` is the list, with the type of its elements. */
export function expandSet({ clause, level }: Scope, set: Expr, nested: NestedSets | undefined): Expr {
  if (!clause.expandSet) {
    const message =
      clause === AGGREGATE_ARGUMENT
        ? "aggregate function calls cannot contain set-returning function calls"
        : `set-returning functions are not allowed in ${clause.name}`;
    throw new PgError(SqlState.featureNotSupported, message);
  }
  const [inner, ...others] = nested?.lists ?? [];
  const list = inner && `flatten(list_transform(${inner}, lambda ${nested?.variable}: ${set.sql}))`;
  if (!clause.setDepth) level.sets.add(list ?? set.sql);
  level.nestsSets ||= inner !== undefined;
  // PostgreSQL would advance the innermost calls in step with each other.
  if (others.length > 0 || (level.nestsSets && level.sets.size > 1)) {
    throw unsupported("a nested set-returning function beside another", "Move one of them into FROM.");
  }
  return { sql: clause.expandSet(list ?? set.sql), type: set.type };
}
