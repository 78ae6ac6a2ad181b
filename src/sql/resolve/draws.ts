/**
 * Sequences in a select list. DuckDB computes one output for many rows before the next, so each `currval` would see the
 * last of those rows' values. It also computes the outputs before it sorts, where PostgreSQL numbers the sorted rows.
 */

import type { Expr } from "../expr.js";
import { outputs, project, type Query } from "./query.js";
import { isAmong, type Rows } from "./rows.js";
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

/** The calls of `nextval` that are put off until the rows are sorted and counted off. */
export function lateDraws(values: readonly Expr[], { order, distinct }: Pick<Rows, "order" | "distinct">): Expr[] {
  if (order.length === 0 || distinct) return [];
  const keys = order.map(({ value }) => value);
  return values.filter(
    (value) =>
      value.call?.name === "nextval" && typeof value.call.args[0]?.constant === "string" && !isAmong(keys, value),
  );
}

/** A query of several rows, with its `late` outputs. An output that reads a sequence repeats the one that advanced it. */
export function withDraws({ level }: Scope, sorted: Query, values: readonly Expr[], late: readonly Expr[]): Query {
  const drawn = outputs(sorted).map((column, index) => late.find((value) => value === values[index]) ?? column);
  const query = late.length > 0 ? project(sorted, drawn) : sorted;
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
