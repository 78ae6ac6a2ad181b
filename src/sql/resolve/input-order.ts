/** In PostgreSQL an aggregate meets the rows of a sorted subquery in order. DuckDB's must be told that order. */

import type { Scope } from "./scope.js";
import type { From } from "./source.js";

/** A FROM clause, and ` WHERE …` or nothing. */
export interface Input {
  readonly sql: string;
  readonly where: string;
}

/** Whether a query here can read an outer one's columns. DuckDB then runs it as a join, which has no order. */
export function mayBeCorrelated({ parent, routine }: Scope): boolean {
  return routine !== undefined || (parent !== undefined && (parent.sources.length > 0 || mayBeCorrelated(parent)));
}

/**
 * Offers the level a position for each row. Gives a function that writes the FROM item and its WHERE, to call once the
 * aggregates are resolved.
 */
export function offerOrder(scope: Scope, { sql, ordered }: From, where: string): () => Input {
  const { level } = scope;
  if (!ordered) return () => ({ sql, where });
  const { alias, position } = ordered;
  let numbered = false;
  level.position = () => {
    numbered = !position;
    return position?.(alias) ?? `${alias}.position`;
  };
  return () => {
    const [inside, outside] = mayBeCorrelated(scope) ? ["", where] : [where, ""];
    if (numbered)
      return { sql: `(SELECT *, row_number() OVER () AS position FROM ${sql}${inside}) AS ${alias}`, where: outside };
    // A LIMIT of any kind keeps a window's ties in order too, at a cost in speed that no table should pay.
    if (level.windowed && ordered.ordered === "listed")
      return { sql: `(SELECT * FROM ${sql}${inside} OFFSET 0) AS ${alias}`, where: outside };
    return { sql, where };
  };
}
