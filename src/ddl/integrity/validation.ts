/** Checks of the rows that a table already has, for DDL that adds a rule. */

import type { ColumnDef, ConstraintDef, IndexDef, TableDef } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";
import { columnAt } from "../lookup.js";
import { columnName, indexKeysSql, inLake } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";
import { shownKeys } from "./explain.js";
import { linkOf, requireParents } from "./foreign-keys.js";
import { naming, showValues } from "./rows.js";

export async function hasRow(transaction: Transaction, table: TableDef, condition = "true"): Promise<boolean> {
  transaction.requireCurrentRows(table);
  const from = transaction.snapshot.sqlName(table);
  return (await transaction.connection.rows(`SELECT 1 FROM ${from} WHERE ${condition} LIMIT 1`)).length > 0;
}

export function containsNulls(table: TableDef, column: { readonly name: string }): PgError {
  const message = `column "${column.name}" of relation "${table.name}" contains null values`;
  return new PgError(SqlState.notNullViolation, message, {
    schema: table.schema,
    table: table.name,
    column: column.name,
  });
}

export async function requireNoNulls(transaction: Transaction, table: TableDef, column: ColumnDef): Promise<void> {
  if (await hasRow(transaction, table, `${columnName(column)} IS NULL`)) throw containsNulls(table, column);
}

export async function requireDistinctKeys(
  transaction: Transaction,
  table: TableDef,
  index: IndexDef,
  rows = transaction.snapshot.sqlName(table),
): Promise<void> {
  if (inLake(transaction.snapshot, table)) return;
  transaction.requireCurrentRows(table);
  const keys = indexKeysSql(table, index);
  const values = index.keys.map((key) => `first(${key.expression?.sql ?? columnName(columnAt(table, key.column))})`);
  const [twice] = await transaction.connection.rows(
    `SELECT ${values.join(", ")} FROM ${rows}
     WHERE ${keys.map((key) => `(${key}) IS NOT NULL`).join(" AND ")}
     GROUP BY ${keys.map((key) => `[${key}]`).join(", ")} HAVING count(*) > 1 ORDER BY min(rowid) LIMIT 1`,
  );
  if (!twice) return;
  const shown = showValues(transaction, index.keys, twice).join(", ");
  throw new PgError(SqlState.uniqueViolation, `could not create unique index "${index.name}"`, {
    detail: `Key (${shownKeys(transaction.snapshot, table, index)})=(${shown}) is duplicated.`,
    ...naming(table, index),
  });
}

/** For a check or a foreign key, which the server enforces. */
export async function validateConstraint(transaction: Transaction, table: TableDef, constraint: ConstraintDef) {
  const { snapshot } = transaction;
  if (constraint.notValid || inLake(snapshot, table)) return;
  if (constraint.kind === "check" && (await hasRow(transaction, table, `NOT (${constraint.expression.sql})`))) {
    const message = `check constraint "${constraint.name}" of relation "${table.name}" is violated by some row`;
    throw new PgError(SqlState.checkViolation, message, naming(table, constraint));
  }
  if (constraint.kind === "foreignKey") {
    const link = linkOf(snapshot, table, constraint);
    for (const end of [table, link.parent]) transaction.requireCurrentRows(end);
    await requireParents(transaction, link, { rows: snapshot.sqlName(table), written: false });
  }
}
