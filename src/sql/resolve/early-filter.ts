import type { Node } from "@pgsql/types";
import { names, unwrap } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import { findColumn, isStar } from "./columns.js";
import { resolveBoolean } from "./conditionals.js";
import type { Scope } from "./scope.js";
import type { From } from "./source.js";

function conjuncts(node: Node): Node[] {
  const logic = unwrap(node, "BoolExpr");
  return logic?.boolop === "AND_EXPR" ? (logic.args ?? []).flatMap(conjuncts) : [node];
}

/**
 * The parts of WHERE that read these sources alone. PostgreSQL applies them before a function sees the rows, which is how
 * `jsonb_typeof(x) = 'array'` protects `jsonb_array_elements(x)`. DuckDB moves no condition that can fail.
 */
export function earlyFilter(outer: Scope, { sources }: From, where: Node | undefined): string {
  const scope = outer.with({ sources, parent: undefined, clause: { name: "WHERE" } });
  const isLocal = (node: Node): boolean =>
    findAll(node, "SubLink").length === 0 &&
    findAll(node, "ColumnRef").every((reference) => !isStar(reference) && findColumn(scope, names(reference.fields)));
  const conditions = (where ? conjuncts(where) : [])
    .filter(isLocal)
    .map((node) => resolveBoolean(scope, node, "WHERE"));
  const repeatable = conditions.flatMap(({ sql, volatile }) => (volatile ? [] : sql));
  return repeatable.length > 0 ? ` WHERE ${repeatable.join(" AND ")}` : "";
}
