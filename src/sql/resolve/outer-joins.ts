/** The outer joins that DuckDB cannot run as they are written. */

import { T } from "../../types/index.js";
import type { Scope } from "./scope.js";
import { carry, type From, type Source, withColumn } from "./source.js";

/** A join's SQL, and the sources of its sides as the rest of the query sees them. */
export interface Rejoined {
  readonly sql: string;
  readonly left: readonly Source[];
  readonly right: readonly Source[];
}

/** The optional side, with a column that tells a row of NULLs from no row. */
export function markRows(scope: Scope, side: From): From {
  if (!side.sql || !scope.compilation.provisions.has("rowMarks")) return side;
  const [marked, mark] = withColumn(scope, side, { sql: "true", type: T.bool }, "mark");
  return { ...marked, sources: marked.sources.map((source) => ({ ...source, columns: [...source.columns, mark] })) };
}

/**
 * In an outer join's condition DuckDB takes only a subquery that belongs to one side, and beside a lateral item only
 * comparisons. So the condition moves into the optional side.
 */
export function lateralJoin(
  scope: Scope,
  kind: "LEFT" | "RIGHT",
  left: From,
  right: From,
  condition: string,
): Rejoined {
  const [kept, optional] = kind === "LEFT" ? [left, right] : [right, left];
  const alias = scope.level.newName("t");
  const carried = carry(scope, optional.sources, alias);
  const matches = `(SELECT ${carried.list.join(", ")} FROM ${optional.sql} WHERE ${condition}) AS ${alias}`;
  const sideOf = (side: From): readonly Source[] => (side === optional ? carried : side).sources;
  return { sql: `(${kept.sql} LEFT JOIN ${matches} ON true)`, left: sideOf(left), right: sideOf(right) };
}

/** FULL JOIN as the pairs that match, and then the rows of each side that match none. Each side is read three times. */
export function joinInParts(scope: Scope, left: From, right: From, condition: string): Rejoined {
  const alias = scope.level.newName("t");
  const [a, b] = [carry(scope, left.sources, alias, "l"), carry(scope, right.sources, alias, "r")];
  const unmatched = (list: readonly string[], side: From, other: From): string =>
    `SELECT ${list.join(", ")} FROM ${side.sql} WHERE NOT EXISTS (SELECT 1 FROM ${other.sql} WHERE ${condition})`;
  const parts = [
    `SELECT ${[...a.list, ...b.list].join(", ")} FROM ${left.sql}, ${right.sql} WHERE ${condition}`,
    unmatched(a.list, left, right),
    unmatched(b.list, right, left),
  ];
  return { sql: `(${parts.join(" UNION ALL BY NAME ")}) AS ${alias}`, left: a.sources, right: b.sources };
}
