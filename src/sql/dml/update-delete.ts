import type { DeleteStmt, Node, UpdateStmt } from "@pgsql/types";
import { resolveFilter } from "../resolve/conditionals.js";
import { resolveFrom } from "../resolve/from.js";
import type { Scope } from "../resolve/scope.js";
import { type From, joinSources, storedName } from "../resolve/source.js";
import { required } from "../tree/nodes.js";
import { resolveSet } from "./assignments.js";
import {
  type Assignments,
  type Change,
  hasGenerated,
  hasRowid,
  printSet,
  updateByRowid,
  type WriteTarget,
} from "./change.js";
import { resolveTarget } from "./targets.js";

interface Selection {
  readonly scope: Scope;
  readonly table: string;
  readonly from: From;
  readonly where: string;
  readonly rows: string;
}

function select(
  outer: Scope,
  target: WriteTarget,
  joined: readonly Node[] | undefined,
  condition: Node | undefined,
): Selection {
  const from = resolveFrom(outer.with({ outOfReach: [target.source] }), joined);
  const scope = outer.with({ sources: joinSources([target.source], from.sources) });
  const own = condition ? [resolveFilter(scope.with({ clause: { name: "WHERE" } }), condition, "WHERE")] : [];
  const conditions = [...target.filters.map(({ sql }) => sql), ...own];
  const where = conditions.length > 0 ? ` WHERE ${conditions.join(" AND ")}` : "";
  const table = `${target.relation.sql} AS ${target.alias}`;
  return { scope, table, from, where, rows: `FROM ${table}${from.sql && `, ${from.sql}`}${where}` };
}

/** DuckDB would count a row once for each row that joins it. */
function updateOncePerRow({ relation, alias }: WriteTarget, values: Assignments, rows: string): string {
  const list = [...values].map(([column, sql]) => `${sql} AS ${storedName(column)}`);
  const chosen = `(SELECT DISTINCT ON (__duckgres_row) ${alias}.rowid AS __duckgres_row, ${list.join(", ")} ${rows}) AS q`;
  return updateByRowid(relation, [...values.keys()], chosen);
}

export function resolveUpdate(outer: Scope, update: UpdateStmt): Change {
  const target = resolveTarget(outer, required(update.relation), "UPDATE");
  const { scope, table, from, where, rows } = select(outer, target, update.fromClause, update.whereClause);
  const values = resolveSet(scope, target, update.targetList);
  const direct =
    from.sql && hasRowid(target.relation)
      ? updateOncePerRow(target, values, rows)
      : `UPDATE ${table} SET ${printSet(values)}${from.sql && ` FROM ${from.sql}`}${where}`;
  return {
    command: "UPDATE",
    target,
    direct: hasGenerated(target.relation) ? undefined : direct,
    rows,
    others: from.sources,
    actions: [{ kind: "update", values }],
  };
}

export function resolveDelete(outer: Scope, statement: DeleteStmt): Change {
  const target = resolveTarget(outer, required(statement.relation), "DELETE");
  const { table, from, where, rows } = select(outer, target, statement.usingClause, statement.whereClause);
  const direct = `DELETE FROM ${table}${from.sql && ` USING ${from.sql}`}${where}`;
  return { command: "DELETE", target, direct, rows, others: from.sources, actions: [{ kind: "delete" }] };
}
