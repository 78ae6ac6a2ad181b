/**
 * DuckDB changes a row either in place, one column at a time, or by deleting it and perhaps inserting it again. It sees
 * a conflict only between two deletions, or two changes in place of one column; any other pair loses one of the writes.
 * So a write that overlaps a transaction of another way writes its rows in that way too, changing nothing.
 */

import type { ColumnDef, TableDef } from "../../catalog/model.js";
import { indexColumns, isEngineKey, isTemporary } from "../../catalog/store/index.js";
import type { TypedDatum } from "../../types/index.js";
import { columnList, columnName } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";
import { concurrentUpdate } from "./history.js";

/** What one DuckDB statement does to a table's existing rows. */
export interface RowChange {
  readonly table: TableDef;
  /** Those that it assigns. None for a delete. */
  readonly columns: readonly ColumnDef[];
  /** With RETURNING, DuckDB assigns every column. */
  readonly returning?: boolean;
  /** A query for the rowids, where they can be found beforehand. */
  readonly rows?: { readonly sql: string; readonly values?: readonly TypedDatum[] };
}

/** The types that DuckDB cannot update in place, at any depth. */
const NESTED = /\[|\b(MAP|UNION|VARIANT|GEOMETRY)\b/;
const QUOTED = /'[^']*'|"[^"]*"/g;

const deletedKey = (table: TableDef): string => `${table.oid} deleted`;
const inPlaceKey = (table: TableDef, { number }: ColumnDef): string => `${table.oid} in place ${number}`;

/** Whether DuckDB deletes and inserts to assign these columns: BindUpdateConstraints in table_catalog_entry.cpp. */
function updatesByDeleting(table: TableDef, assigned: readonly ColumnDef[]): boolean {
  const numbers = assigned.map(({ number }) => number);
  const checked = table.constraints.flatMap(({ kind, inEngine, columns }) =>
    kind === "check" && inEngine && columns.some((number) => numbers.includes(number)) ? columns : [],
  );
  const indexed = table.indexes
    .filter((index) => index.storedName !== undefined || isEngineKey(index))
    .flatMap((index) => indexColumns({ ...index, include: [] }));
  return table.columns
    .filter(({ number }) => numbers.includes(number) || checked.includes(number))
    .some(({ number, type }) => indexed.includes(number) || NESTED.test(type.duckdb.replace(QUOTED, "")));
}

/** None if it deletes the rows. */
function inPlaceColumns({ table, columns, returning }: RowChange): readonly ColumnDef[] {
  return updatesByDeleting(table, returning ? table.columns : columns) ? [] : columns;
}

/** A lake finds its own conflicts. */
function isShared({ snapshot }: Transaction, { table }: Pick<RowChange, "table">): boolean {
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

/** For DDL that deletes or replaces every row. A transaction with an older snapshot still sees them, and their keys. */
export function announceReplacement(transaction: Transaction, table: TableDef): void {
  if (!isShared(transaction, { table })) return;
  transaction.announce(deletedKey(table));
  for (const { constraint } of transaction.snapshot.references(table.oid))
    transaction.writeSet.add("removed", constraint, "all");
}

/** An UPDATE that leaves the rows as they are. `rowids` is a table. */
function touchSql({ snapshot }: Transaction, table: TableDef, columns: readonly ColumnDef[], rowids: string): string {
  const assignments = columns.map((column) => `${columnName(column)} = ${columnName(column)}`);
  return `UPDATE ${snapshot.sqlName(table)} SET ${assignments.join(", ")} WHERE rowid IN (FROM ${rowids})`;
}

/** Deletes the rows and inserts them again. A table with a unique key cannot hold a row and its copy at once. */
function moveSql(transaction: Transaction, table: TableDef, rowids: string): string {
  const stored = table.columns.filter(({ generated }) => generated !== "virtual");
  if (updatesByDeleting(table, stored)) return touchSql(transaction, table, stored, rowids);
  const name = transaction.snapshot.sqlName(table);
  const rows = `FROM ${name} WHERE rowid IN (FROM ${rowids})`;
  return `INSERT INTO ${name} (${columnList(stored)}) SELECT ${columnList(stored)} ${rows}; DELETE ${rows}`;
}

/**
 * Runs the statement that makes the changes. Where the rows are not known, an overlap that could lose a write is a
 * conflict, though it may be over other rows.
 */
export async function changeRows<Result>(
  transaction: Transaction,
  all: readonly RowChange[],
  run: () => Promise<Result>,
): Promise<Result> {
  const plans = all
    .filter((change) => isShared(transaction, change))
    .map((change) => ({ change, ...precautions(transaction, change) }));
  if (plans.length === 0) return run();
  const losesWrite = ({ own, mustDelete, touched }: (typeof plans)[number]) =>
    own.length > 0 ? mustDelete : touched.length > 0;
  if (plans.some((plan) => !plan.change.rows && losesWrite(plan))) throw concurrentUpdate();
  for (const { change, own, mustDelete } of plans) {
    if (own.length === 0 || mustDelete) transaction.announce(deletedKey(change.table));
    if (!mustDelete) for (const column of own) transaction.announce(inPlaceKey(change.table, column));
  }
  const tables = plans.map(({ change }) => change.table.oid);
  return transaction.inOrder(tables, async (earlier) => {
    const moves: string[] = [];
    for (const { change, mustDelete, touched } of plans) {
      const { table, rows } = change;
      if (!rows || (!mustDelete && touched.length === 0)) continue;
      const rowids = await transaction.scratchTable(rows.sql, rows.values);
      if (mustDelete) moves.push(moveSql(transaction, table, rowids));
      if (touched.length === 0) continue;
      // DuckDB drops an assignment that changes nothing, unless it finds a conflict at that moment.
      await earlier();
      await transaction.connection.run(touchSql(transaction, table, touched, rowids));
    }
    const result = await run();
    for (const sql of moves) await transaction.connection.run(sql);
    return result;
  });
}
