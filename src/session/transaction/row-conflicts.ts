import type { Node, UpdateStmt } from "@pgsql/types";
import type { ColumnDef, Snapshot, TableDef } from "../../catalog/model.js";
import { indexColumns } from "../../catalog/store/index.js";
import type { Database } from "../../engine/index.js";
import { PgError, SqlState } from "../../errors.js";
import { isLongQuery, type QueryPlan, type Write } from "../../sql/index.js";
import { unwrap } from "../../sql/tree/nodes.js";
import type { DataKey } from "./commit-log.js";

/**
 * DuckDB changes a row either in place, one column at a time, or by deleting it and perhaps inserting it again. It sees
 * a conflict only between two deletions, or two changes in place of one column; any other pair loses one of the writes.
 * So a statement that overlaps a transaction of another kind first writes its rows in that kind's way, changing nothing.
 */

const deletedKey = (table: TableDef): DataKey => `${table.oid}/deleted`;
const inPlaceKey = (table: TableDef, { name }: ColumnDef): DataKey => `${table.oid}/in place/${name}`;

function changesInPlace(table: TableDef, { number, type }: ColumnDef): boolean {
  return !type.duckdb.includes("[") && !table.indexes.some((index) => indexColumns(index).includes(number));
}

/** The columns that an update changes in place. None if it deletes the rows. */
function inPlaceColumns(table: TableDef, write: Write, plan: QueryPlan): ColumnDef[] {
  const assigned = table.columns.filter(({ name }) => write.columns?.includes(name));
  const returning = plan.columns !== null && plan.before.length === 0;
  return returning || !assigned.every((column) => changesInPlace(table, column)) ? [] : assigned;
}

function changedTable(write: Write | undefined, snapshot: Snapshot): TableDef | undefined {
  if (!write || write.operation === "insert" || write.relation.temporary || snapshot.lake) return undefined;
  const table = snapshot.objects.get(write.relation.oid);
  return table?.kind === "table" ? table : undefined;
}

/** How a statement changes existing rows, for other transactions to see. */
export function rowChangeKeys(plan: QueryPlan, snapshot: Snapshot): DataKey[] {
  return plan.writes.flatMap((write) => {
    const table = changedTable(write, snapshot);
    if (!table) return [];
    const columns = inPlaceColumns(table, write, plan);
    return columns.length > 0 ? columns.map((column) => inPlaceKey(table, column)) : deletedKey(table);
  });
}

export interface Overlap {
  /** Another transaction, open or committed since this one's snapshot, has changed that. */
  withOther(key: DataKey): boolean;
  announce(key: DataKey): void;
}

/** The statements to run before an UPDATE or a DELETE. Usually none. Undefined for any other statement. */
export function conflictProbes(node: Node, plan: QueryPlan, snapshot: Snapshot, overlap: Overlap): Node[] | undefined {
  if (isLongQuery(node)) return undefined;
  const remove = unwrap(node, "DeleteStmt");
  const statement = unwrap(node, "UpdateStmt") ?? (remove && { ...remove, fromClause: remove.usingClause });
  const [write, another] = plan.writes;
  const table = changedTable(write, snapshot);
  if (!statement || !write || !table || another) return undefined;

  const own = inPlaceColumns(table, write, plan);
  const mustDelete = own.length > 0 && overlap.withOther(deletedKey(table));
  if (mustDelete) overlap.announce(deletedKey(table));
  const others = table.columns.filter(
    (column) => (mustDelete || !own.includes(column)) && overlap.withOther(inPlaceKey(table, column)),
  );
  const touch = (columns: readonly ColumnDef[], deleting: boolean) => {
    const assignable = columns.filter(({ generated, identity }) => !generated && identity?.when !== "always");
    return assignable.length > 0 ? [selfAssignment(statement, assignable, deleting)] : [];
  };
  return [...touch(others, false), ...touch(mustDelete ? own : [], true)];
}

/**
 * For a statement whose rows cannot be found beforehand, such as MERGE: fails if one of two overlapping transactions
 * deletes rows of a table and the other changes rows of it in place, though they may be different rows.
 */
export function refuseUnseenConflict(plan: QueryPlan, snapshot: Snapshot, overlap: Overlap): void {
  for (const write of plan.writes) {
    const table = changedTable(write, snapshot);
    if (!table) continue;
    const inPlace = inPlaceColumns(table, write, plan).length > 0;
    const opposite = inPlace ? [deletedKey(table)] : table.columns.map((column) => inPlaceKey(table, column));
    if (opposite.some((key) => overlap.withOther(key))) {
      throw new PgError(SqlState.serializationFailure, "could not serialize access due to concurrent update");
    }
  }
}

/** With RETURNING, DuckDB deletes and inserts. */
function selfAssignment(statement: UpdateStmt, columns: readonly ColumnDef[], deleting: boolean): Node {
  const { relation, fromClause, whereClause, withClause } = statement;
  const table = relation?.alias?.aliasname ?? relation?.relname;
  const targetList = columns.map(({ name }): Node => {
    const fields = [{ String: { sval: table } }, { String: { sval: name } }];
    return { ResTarget: { name, val: { ColumnRef: { fields } } } };
  });
  const returningClause = deleting ? { exprs: [{ ResTarget: { val: { A_Const: { ival: {} } } } }] } : undefined;
  return { UpdateStmt: { relation, targetList, fromClause, whereClause, withClause, returningClause } };
}

const underWay = new WeakMap<Database, Set<{ readonly tables: readonly number[]; readonly done: Promise<unknown> }>>();

/**
 * Runs a write. `change` is given the end of the earlier writes to its tables that are still running. A probe must wait
 * for that: DuckDB drops an assignment that changes nothing, unless it finds a conflict at that moment.
 */
export function inOrder<Result>(
  database: Database,
  plan: QueryPlan,
  change: (earlier: () => Promise<unknown>) => Promise<Result>,
): Promise<Result> {
  const all = underWay.get(database) ?? new Set();
  underWay.set(database, all);
  const tables = plan.writes.flatMap(({ operation, relation }) => (operation === "insert" ? [] : relation.oid));
  const earlier = [...all].filter((other) => other.tables.some((oid) => tables.includes(oid)));
  const done = change(() => Promise.allSettled(earlier.map((other) => other.done)));
  const entry = { tables, done };
  all.add(entry);
  return done.finally(() => all.delete(entry));
}
