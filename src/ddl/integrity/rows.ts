/** Finding the rows to check, and showing them in errors. */

import type { ColumnDef, TableDef } from "../../catalog/model.js";
import { FIRST_NEW_ROW } from "../../sql/functions/row-locations.js";
import { type Datum, formatText } from "../../types/index.js";
import { columnAt } from "../lookup.js";
import { columnList, columnName, inLake } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";

/** PostgreSQL cuts each value of a failing row to this many bytes. */
const MAX_SHOWN = 64;

/** The condition for the rows that the transaction has inserted and not yet checked. */
export function uncheckedRows(transaction: Transaction, table: TableDef): string {
  return `rowid >= ${transaction.unchecked.get(table.oid) ?? FIRST_NEW_ROW}`;
}

/** Takes the rows that are there as old, as after a copy into a new DuckDB table, where they all look new. */
export async function markRowsChecked(transaction: Transaction, table: TableDef): Promise<void> {
  transaction.unchecked.delete(table.oid);
  if (inLake(transaction.snapshot, table)) return;
  const [[last] = []] = await transaction.connection.rows(
    `SELECT max(rowid) FROM ${transaction.snapshot.sqlName(table)}`,
  );
  if (typeof last === "bigint") transaction.unchecked.set(table.oid, last + 1n);
}

export function columnsAt(table: TableDef, numbers: readonly number[]): ColumnDef[] {
  return numbers.map((number) => columnAt(table, number));
}

export function qualified(alias: string, columns: readonly ColumnDef[]): string[] {
  return columns.map((column) => `${alias}.${columnName(column)}`);
}

export function showValues(
  transaction: Transaction,
  typed: readonly Pick<ColumnDef, "type">[],
  values: readonly Datum[],
) {
  const { settings } = transaction.host.environment();
  return typed.map(({ type }, index) => {
    const value = values[index] ?? null;
    return value === null ? "null" : formatText(value, type, settings);
  });
}

/** `(a, b)=(1, 2)`. */
export function showKey(transaction: Transaction, columns: readonly ColumnDef[], values: readonly Datum[]): string {
  return `(${columns.map(({ name }) => name).join(", ")})=(${showValues(transaction, columns, values).join(", ")})`;
}

/** The values of the first row that meets the condition, as an error's detail lists them. */
export async function failingRow(
  transaction: Transaction,
  table: TableDef,
  condition: string,
): Promise<string | undefined> {
  const from = transaction.snapshot.sqlName(table);
  const [row] = await transaction.connection.rows(
    `SELECT ${columnList(table.columns) || "1"} FROM ${from} WHERE ${condition} LIMIT 1`,
  );
  const cut = (text: string) => {
    const { read } = new TextEncoder().encodeInto(text, new Uint8Array(MAX_SHOWN));
    return read < text.length ? `${text.slice(0, read)}...` : text;
  };
  return row && showValues(transaction, table.columns, row).map(cut).join(", ");
}

export function naming(table: TableDef, constraint: { readonly name: string }) {
  return { schema: table.schema, table: table.name, constraint: constraint.name };
}
