import type { MergeStmt, MergeWhenClause } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { DuckDbSyntax } from "../duckdb-syntax.js";
import { resolveFilter } from "../resolve/conditionals.js";
import { resolveItem } from "../resolve/from.js";
import type { Scope } from "../resolve/scope.js";
import { joinSources } from "../resolve/source.js";
import { required, unwrapAll } from "../tree/nodes.js";
import { resolveCell, resolveSet } from "./assignments.js";
import type { Action, Change, WriteTarget } from "./change.js";
import { rowValues } from "./new-rows.js";
import { resolveTarget } from "./targets.js";

/** Always staged: DuckDB's MERGE lets two source rows change one target row, and PostgreSQL's is an error then. */
export function resolveMerge(outer: Scope, merge: MergeStmt): Change {
  const clauses = unwrapAll(merge.mergeWhenClauses, "MergeWhenClause");
  // PostgreSQL 15 has neither; DuckDB has both.
  if (merge.returningClause || clauses.some(({ matchKind }) => matchKind === "MERGE_WHEN_NOT_MATCHED_BY_SOURCE")) {
    throw new DuckDbSyntax("form of MERGE");
  }
  const unreachable = clauses.some((clause, index) =>
    clauses.slice(0, index).some((earlier) => earlier.matchKind === clause.matchKind && !earlier.condition),
  );
  if (unreachable)
    throw new PgError(SqlState.syntaxError, "unreachable WHEN clause specified after unconditional WHEN clause");

  const target = resolveTarget(outer, required(merge.relation), "MERGE");
  const from = resolveItem(outer.with({ outOfReach: [target.source] }), [], required(merge.sourceRelation));
  const both = outer.with({ sources: joinSources([target.source], from.sources), clause: { name: "JOIN conditions" } });
  const on = resolveFilter(both, required(merge.joinCondition), "JOIN/ON");
  const sourceOnly = outer.with({ sources: from.sources, outOfReach: [target.source] });
  const actions = clauses.map((clause) =>
    resolveAction(clause.matchKind === "MERGE_WHEN_MATCHED" ? both : sourceOnly, target, clause),
  );
  const rows = `FROM ${from.sql} LEFT JOIN ${target.relation.sql} AS ${target.alias} ON ${on}`;
  return { command: "MERGE", target, direct: undefined, rows, others: [], actions };
}

function resolveAction(outer: Scope, target: WriteTarget, clause: MergeWhenClause): Action {
  const scope = outer.with({ clause: { name: "MERGE WHEN conditions" } });
  const match = `${target.alias}.rowid IS ${clause.matchKind === "MERGE_WHEN_MATCHED" ? "NOT " : ""}NULL`;
  const condition = clause.condition ? `${match} AND ${resolveFilter(scope, clause.condition, "WHEN")}` : match;
  switch (clause.commandType) {
    case "CMD_UPDATE":
      return { kind: "update", condition, values: resolveSet(scope, target, clause.targetList) };
    case "CMD_INSERT": {
      const values = scope.with({ clause: { name: "VALUES" } });
      const destination = { relation: target.relation, listed: clause.targetList, override: clause.override };
      return {
        kind: "insert",
        condition,
        values: rowValues(
          values,
          destination,
          (clause.values ?? []).map((node) => resolveCell(values, node)),
        ),
      };
    }
    case "CMD_DELETE":
      return { kind: "delete", condition };
    default:
      return { kind: "nothing", condition };
  }
}
