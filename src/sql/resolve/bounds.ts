import type { Node, SelectStmt } from "@pgsql/types";
import { integerOf, lastName, unwrap } from "../tree/nodes.js";
import type { Scope } from "./scope.js";

/** A result up to this size is fetched whole, which takes fewer calls into DuckDB than a stream. */
const FEW_ROWS = 10_000;

/** Whether a SELECT surely gives few rows. `oneGroup` means that it has aggregates and no GROUP BY. */
export function isBounded(scope: Scope, select: SelectStmt, oneGroup: boolean): boolean {
  const limit = select.limitOption === "LIMIT_OPTION_COUNT" ? integerOf(select.limitCount) : undefined;
  if (limit !== undefined && limit <= FEW_ROWS) return true;
  return scope.level.sets.size === 0 && (scope.sources.length === 0 || oneGroup || fixesKey(scope, select.whereClause));
}

function fixesKey({ sources }: Scope, where: Node | undefined): boolean {
  const relation = sources.length === 1 ? sources[0]?.columns[0]?.table?.relation : undefined;
  if (!relation || relation.inLake || !where) return false;
  const logic = unwrap(where, "BoolExpr");
  const fixed = (logic?.boolop === "AND_EXPR" ? (logic.args ?? []) : [where]).map((condition) => {
    const { kind, name, lexpr, rexpr } = unwrap(condition, "A_Expr") ?? {};
    const value = unwrap(rexpr, "TypeCast")?.arg ?? rexpr;
    const equals =
      kind === "AEXPR_OP" && lastName(name) === "=" && (unwrap(value, "A_Const") || unwrap(value, "ParamRef"));
    return equals && lastName(unwrap(lexpr, "ColumnRef")?.fields);
  });
  return relation.keys.some(({ columns }) => columns.every((column) => fixed.includes(column)));
}
