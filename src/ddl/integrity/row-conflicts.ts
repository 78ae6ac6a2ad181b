/**
 * DuckDB changes a row either in place, one column at a time, or by deleting it and perhaps inserting it again. It sees
 * a conflict only between two deletions, or two changes in place of one column; any other pair loses one of the writes.
 * So a write that overlaps a transaction of another way first writes its rows in that way too, changing nothing.
 */

import type { ColumnDef, TableDef } from "../../catalog/model.js";
import { indexColumns, isTemporary } from "../../catalog/store/index.js";
import type { TypedDatum } from "../../types/index.js";
import { columnName } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";
import { concurrentUpdate } from "./history.js";

/** What one DuckDB statement does to a table's existing rows. */
export interface RowChange {
  readonly table: TableDef;
  /** Those that it assigns. None for a delete. */
  readonly columns: readonly ColumnDef[];
  /** With RETURNING, DuckDB deletes and inserts. */
  readonly returning?: boolean;
  /** A query for the rowids, where they can be found beforehand. */
  readonly rows?: { readonly sql: string; readonly values?: readonly TypedDatum[] };
}

/** Ends an UPDATE, to make DuckDB delete its rows and insert them again. */
export const BY_DELETING = " RETURNING NULL";

const deletedKey = (table: TableDef): string => `${table.oid} deleted`;
const inPlaceKey = (table: TableDef, { number }: ColumnDef): string => `${table.oid} in place ${number}`;

/** None if it deletes the rows. */
function inPlaceColumns({ table, columns, returning }: RowChange): readonly ColumnDef[] {
  const fits = ({ number, type }: ColumnDef) =>
    !type.duckdb.includes("[") && !table.indexes.some((index) => indexColumns(index).includes(number));
  return returning || !columns.every(fits) ? [] : columns;
}

/** A lake finds its own conflicts. */
function isShared({ snapshot }: Transaction, { table }: RowChange): boolean {
  return !snapshot.lake && !isTemporary(table);
}

/** What the change must do besides, for DuckDB to see a conflict with the transactions that overlap this one. */
function precautions(transaction: Transaction, change: RowChange) {
  const { table } = change;
  const own = inPlaceColumns(change);
  const mustDelete = own.length > 0 && transaction.overlaps(deletedKey(table));
  const touched = table.columns.filter(
    (column) => (mustDelete || !own.includes(column)) && transaction.overlaps(inPlaceKey(table, column)),
  );
  return { own, mustDelete, touched };
}

/** Whether `changeRows` will need to know the rows. */
export function isContested(transaction: Transaction, change: RowChange): boolean {
  if (!isShared(transaction, change)) return false;
  const { mustDelete, touched } = precautions(transaction, change);
  return mustDelete || touched.length > 0;
}

/** An UPDATE of the change's rows that leaves them as they are. */
export function rewriteSql({ snapshot }: Transaction, { table, rows }: RowChange, columns: readonly ColumnDef[]) {
  const assignments = columns.map((column) => `${columnName(column)} = ${columnName(column)}`);
  return `UPDATE ${snapshot.sqlName(table)} SET ${assignments.join(", ")} WHERE rowid IN (${rows?.sql})`;
}

/**
 * Runs the statement that makes the changes. `run` is given those that it must make by deleting. Where the rows are not
 * known, an overlap that could lose a write is a conflict, though it may be over other rows.
 */
export async function changeRows<Result>(
  transaction: Transaction,
  all: readonly RowChange[],
  run: (byDeleting: readonly RowChange[]) => Promise<Result>,
): Promise<Result> {
  const plans = all
    .filter((change) => isShared(transaction, change))
    .map((change) => ({ change, ...precautions(transaction, change) }));
  if (plans.length === 0) return run([]);
  const losesWrite = ({ own, mustDelete, touched }: (typeof plans)[number]) =>
    own.length > 0 ? mustDelete : touched.length > 0;
  if (plans.some((plan) => !plan.change.rows && losesWrite(plan))) throw concurrentUpdate();
  for (const { change, own, mustDelete } of plans) {
    if (own.length === 0 || mustDelete) transaction.announce(deletedKey(change.table));
    if (!mustDelete) for (const column of own) transaction.announce(inPlaceKey(change.table, column));
  }
  const tables = plans.map(({ change }) => change.table.oid);
  return transaction.inOrder(tables, async (earlier) => {
    for (const { change, touched } of plans) {
      if (!change.rows || touched.length === 0) continue;
      // DuckDB drops an assignment that changes nothing, unless it finds a conflict at that moment.
      await earlier();
      await transaction.connection.run(rewriteSql(transaction, change, touched), change.rows.values);
    }
    return run(plans.flatMap(({ change, mustDelete }) => (mustDelete ? change : [])));
  });
}
