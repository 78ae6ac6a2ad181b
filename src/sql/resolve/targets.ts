import type { Node } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr } from "../expr.js";
import { at } from "../located.js";
import { bareName, integerOf, locationOf, names, required, unwrap, unwrapAll } from "../tree/nodes.js";
import { findColumn, findLocalColumn } from "./columns.js";
import { outputName } from "./output-names.js";
import type { QueryColumn } from "./query.js";
import type { Scope } from "./scope.js";
import type { SourceColumn } from "./source.js";
import { expandStar, type Target } from "./stars.js";
import { isUnknown } from "./values.js";

export function listTargets(scope: Scope, nodes: readonly Node[] | undefined): Target[] {
  return unwrapAll(nodes, "ResTarget").flatMap(({ name, val }): Target[] => {
    const node = required(val);
    const expanded = expandStar(scope, node);
    if (expanded) return expanded;
    const column = plainColumn(scope, node);
    return [{ name: name ?? column?.name ?? outputName(node), column, resolve: (inner) => inner.expression(node) }];
  });
}

export function outputColumn({ name, column }: Target, value: Expr): QueryColumn {
  const caseless = column?.caseless && column.name.toLowerCase() === name.toLowerCase();
  const { type, volatile } = value;
  return { name, type, volatile, origin: column?.origin, caseless, untyped: isUnknown(value) ? value : undefined };
}

function plainColumn(scope: Scope, node: Node): SourceColumn | undefined {
  const reference = unwrap(node, "ColumnRef");
  return reference && at(reference.location, () => findColumn(scope, names(reference.fields))?.column);
}

/** The index of the output that an item of GROUP BY, ORDER BY or DISTINCT ON gives by position or by name. */
export function findTarget(scope: Scope, node: Node, targets: readonly Target[], clause: string): number | undefined {
  const location = locationOf(node);
  if (unwrap(node, "A_Const")) {
    const position = integerOf(node);
    if (position === undefined)
      throw new PgError(SqlState.syntaxError, `non-integer constant in ${clause}`, { location });
    if (position >= 1 && position <= targets.length) return position - 1;
    throw new PgError(SqlState.invalidColumnReference, `${clause} position ${position} is not in select list`, {
      location,
    });
  }
  const name = bareName(node);
  // GROUP BY prefers an input column to an output of the same name.
  if (name === undefined || (clause === "GROUP BY" && at(location, () => findLocalColumn(scope, name))))
    return undefined;
  const matching = targets.filter((target) => target.name === name);
  const [first] = matching;
  if (!first) return undefined;
  if (matching.length > 1 && new Set(matching.map((target) => target.resolve(scope).sql)).size > 1) {
    throw new PgError(SqlState.ambiguousColumn, `${clause} "${name}" is ambiguous`, { location });
  }
  return targets.indexOf(first);
}
