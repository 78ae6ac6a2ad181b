/**
 * `currval` beside `nextval`. DuckDB computes one output for many rows before the next, so each `currval` would see the
 * last of those rows' values.
 */

import type { Expr } from "../expr.js";
import { outputs, project, type Query } from "./query.js";
import type { Draw, Scope } from "./scope.js";
import { unsupported } from "./values.js";

export function drawOf(name: string | undefined, args: readonly Expr[] = []): Draw | undefined {
  if (name !== "nextval" && name !== "currval" && name !== "lastval") return undefined;
  return { advances: name === "nextval", sequence: args[0]?.constant ?? args[0]?.sql };
}

function follows(read: Draw | undefined, advance: Draw | undefined): boolean {
  if (!read || read.advances || !advance?.advances) return false;
  return read.sequence === undefined || read.sequence === advance.sequence;
}

/** A query of several rows, in which an output that reads a sequence repeats the earlier output that advanced it. */
export function withDraws({ level }: Scope, query: Query, values: readonly Expr[]): Query {
  const reads = level.draws.filter((read) => level.draws.some((advance) => follows(read, advance)));
  if (reads.length === 0) return query;
  const draws = values.map(({ call }) => drawOf(call?.name, call?.args));
  const sources = draws.map((read, index) => draws.slice(0, index).findLastIndex((advance) => follows(read, advance)));
  const plain = draws.filter(Boolean).length === level.draws.length;
  if (!plain || sources.filter((source) => source >= 0).length < reads.length)
    throw unsupported(
      "reading a sequence that the same select list advances",
      "Call nextval in a subquery, and use its column.",
    );
  const columns = outputs(query);
  return project(
    query,
    columns.map((column, index) => columns[sources[index] ?? -1] ?? column),
  );
}
