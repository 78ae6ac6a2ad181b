import type { Node } from "@pgsql/types";
import type { Snapshot } from "../../catalog/model.js";
import { type CompiledExpression, findAll } from "../../sql/index.js";
import { lastName } from "../../sql/tree/nodes.js";

/** The stable functions, of those that a table's definition is likely to name, that read the clock or the session. */
const STABLE_FUNCTIONS = new Set([
  "now",
  "transaction_timestamp",
  "statement_timestamp",
  "current_setting",
  "current_database",
  "current_schema",
  "current_schemas",
  "pg_backend_pid",
  "txid_current",
  "version",
]);

/** Whether the same row can give another value later, though the resolver does not count the expression volatile. */
export function changesOverTime(node: Node, compiled: CompiledExpression, snapshot: Snapshot): boolean {
  const routines = compiled.dependencies.map(({ oid }) => snapshot.objects.get(oid));
  const stable = ({ funcname, args = [] }: { funcname?: Node[]; args?: Node[] }) =>
    STABLE_FUNCTIONS.has(lastName(funcname)) || (lastName(funcname) === "age" && args.length === 1);
  return (
    findAll(node, "SQLValueFunction").length > 0 ||
    findAll(node, "FuncCall").some(stable) ||
    routines.some((routine) => routine?.kind === "routine" && routine.volatility === "s")
  );
}
