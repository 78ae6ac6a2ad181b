/** What PostgreSQL's forms of INSERT and UPDATE do as they write, done afterwards for the writes that did not. */

import type { ColumnDef, TableDef } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";
import { formatType, modifiersOf, T } from "../../types/index.js";
import { columnName } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";
import { nullViolation } from "./explain.js";

/** The assigned columns, and the generated ones that change with them. */
export function withComputed(table: TableDef, assigned: readonly ColumnDef[]): ColumnDef[] {
  const follows = (column: ColumnDef) =>
    column.generated === "stored" && assigned.some(({ number }) => column.default?.columns.includes(number));
  return table.columns.filter((column) => assigned.includes(column) || follows(column));
}

export async function computeGenerated(transaction: Transaction, table: TableDef, rows: string): Promise<void> {
  const generated = table.columns.filter((column) => column.generated === "stored");
  if (generated.length === 0) return;
  const pairs = (operator: string) =>
    generated.map((column) => `${columnName(column)} ${operator} (${column.default?.sql})`);
  transaction.modified.add(table.oid);
  await transaction.connection.run(
    `UPDATE ${transaction.snapshot.sqlName(table)} SET ${pairs("=").join(", ")}
     WHERE ${rows} AND (${pairs("IS DISTINCT FROM").join(" OR ")})`,
  );
}

/** DuckDB ignores the length of a VARCHAR. */
export async function requireDeclaredLengths(transaction: Transaction, table: TableDef, rows: string): Promise<void> {
  const limited = table.columns.filter(({ type }) => type.typmod >= 0 && [T.varchar.pg, T.bpchar.pg].includes(type.pg));
  if (limited.length === 0) return;
  const longest = limited.map((column) => `max(length(${columnName(column)}))`);
  const [lengths = []] = await transaction.connection.rows(
    `SELECT ${longest.join(", ")} FROM ${transaction.snapshot.sqlName(table)} WHERE ${rows}`,
  );
  const column = limited.find(({ type }, index) => Number(lengths[index]) > (modifiersOf(type)[0] ?? 0));
  if (column)
    throw new PgError(SqlState.stringDataRightTruncation, `value too long for type ${formatType(column.type)}`);
}

/** For the columns whose NOT NULL a lake has refused. Its statistics spare it reading the files. */
export async function requireNotNull(transaction: Transaction, table: TableDef): Promise<void> {
  for (const column of table.columns.filter(({ storedNullable }) => storedNullable)) {
    const from = transaction.snapshot.sqlName(table);
    const rows = await transaction.connection.rows(`SELECT 1 FROM ${from} WHERE ${columnName(column)} IS NULL LIMIT 1`);
    if (rows.length > 0) throw nullViolation(table, column);
  }
}
