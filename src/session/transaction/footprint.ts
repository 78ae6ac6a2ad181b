import type { Node } from "@pgsql/types";
import type { Snapshot } from "../../catalog/model.js";
import { type Dependency, findAll, isLongQuery, type QueryPlan, type Write } from "../../sql/index.js";
import { unwrap } from "../../sql/tree/nodes.js";
import { ANYTHING, type DataKey } from "./commit-log.js";

/** What a statement depends on and what it changes, to tell whether running it again can give the same. */
export interface Footprint {
  /** Data that other sessions can change while this transaction is open. */
  readonly reads: readonly DataKey[];
  /** Data that it read in the rows it wrote, which others can change only once DuckDB has let go of those. */
  readonly holds: readonly DataKey[];
  readonly changes: readonly DataKey[];
  /** The tables that it inserts a query's rows into. A count does not show that those are the same rows. */
  readonly fills?: readonly number[];
  /** It has ON CONFLICT. */
  readonly upserts?: boolean;
  /** FOR UPDATE and its kin. No row is locked, but the snapshot is kept, so that a later write conflicts. */
  readonly locksRows?: boolean;
}

export const NO_FOOTPRINT: Footprint = { reads: [], holds: [], changes: [] };
export const UNKNOWN_FOOTPRINT: Footprint = { reads: [ANYTHING], holds: [], changes: [ANYTHING] };

export function queryFootprint(node: Node, plan: QueryPlan, snapshot: Snapshot): Footprint {
  const changes = plan.writes.flatMap((write) => writeKeys(write, snapshot));
  // The tree of a long statement is on another thread, and reading it here would parse it again.
  const long = isLongQuery(node);
  const upserts = !long && unwrap(node, "InsertStmt")?.onConflictClause !== undefined;
  const [target] = plan.writes;
  if (
    !target ||
    !staysInItsRows(node) ||
    plan.dependencies.some(({ kind, oid }) => kind !== "type" && oid !== target.relation.oid)
  ) {
    const fills = plan.writes.flatMap(({ operation, relation }) => (operation === "insert" ? relation.oid : []));
    const locksRows = !long && findAll(node, "LockingClause").length > 0;
    const read = plan.dependencies.filter(({ oid, columns }) => columns.length > 0 || !fills.includes(oid));
    return { reads: readKeys(read, snapshot), holds: [], changes, upserts, fills, locksRows };
  }
  // The rows that it matched cannot stop matching unless these columns change, and a new match changes the count.
  const { oid, columns } = target.relation;
  const numbers = plan.dependencies.flatMap((dependency) => (dependency.oid === oid ? dependency.columns : []));
  const read = columns.filter(({ number }) => numbers.includes(number)).map(({ name }) => `${oid}.${name}`);
  return {
    reads: read.filter((key) => !changes.includes(key)),
    holds: read.filter((key) => changes.includes(key)),
    changes,
    upserts,
  };
}

function readKeys(dependencies: readonly Dependency[], snapshot: Snapshot): DataKey[] {
  return dependencies.flatMap(({ oid }) => {
    const kind = snapshot.objects.get(oid)?.kind;
    if (kind === "table") return String(oid);
    return kind === "view" || kind === "routine" ? ANYTHING : [];
  });
}

function writeKeys({ relation, operation, columns = [] }: Write, snapshot: Snapshot): DataKey[] {
  const { oid } = relation;
  const cascades = snapshot.references(oid).some(({ constraint }) => {
    const action = operation === "delete" ? constraint.onDelete : constraint.onUpdate;
    return operation !== "insert" && action !== "a" && action !== "r";
  });
  return cascades ? [ANYTHING] : [String(oid), ...columns.map((name) => `${oid}.${name}`)];
}

/** INSERT … VALUES, or an UPDATE or DELETE of one table, with no subquery. */
export function staysInItsRows(node: Node): boolean {
  if (isLongQuery(node)) return false;
  const insert = unwrap(node, "InsertStmt");
  const update = unwrap(node, "UpdateStmt");
  const remove = unwrap(node, "DeleteStmt");
  const source = unwrap(insert?.selectStmt, "SelectStmt");
  const statement = insert ?? update ?? remove;
  const joins = update?.fromClause ?? remove?.usingClause ?? (source && !source.valuesLists);
  return statement !== undefined && !statement.withClause && !joins && findAll(node, "SubLink").length === 0;
}
