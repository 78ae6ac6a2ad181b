/** After a statement: the checks and foreign keys of the rows that it inserted or updated. */

import type { DuckDBListValue } from "@duckdb/node-api";
import type { CheckDef, ForeignKeyDef, TableDef } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";
import { columnAt } from "../lookup.js";
import { columnName } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";
import { isDeferred, linkOf, requireParents } from "./foreign-keys.js";
import { FIRST_NEW_ROW, naming, uncheckedRows, withFailingRow } from "./rows.js";

/** Up to this many new rows, their parents are looked up one by one in the index. */
const FEW_ROWS = 64;

/** The rows that a statement may have changed: those it inserted, and with `updated` any row in those columns. */
export interface Touched {
  readonly table: TableDef;
  readonly updated: ReadonlySet<number>;
}

/** By a NOT VALID constraint's OID: the condition for the rows that broke it before the statement. */
export type Excused = ReadonlyMap<number, string>;

/** In the order of their names, as PostgreSQL checks them. */
export function checksOf(table: TableDef): CheckDef[] {
  return table.constraints
    .filter((constraint): constraint is CheckDef => constraint.kind === "check" && !constraint.inEngine)
    .toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

export function foreignKeysOf(table: TableDef): ForeignKeyDef[] {
  return table.constraints.filter((c): c is ForeignKeyDef => c.kind === "foreignKey" && !c.inEngine);
}

export async function checkRows(transaction: Transaction, { table, updated }: Touched, excused: Excused) {
  const checks = checksOf(table);
  const keys = foreignKeysOf(table);
  if (checks.length + keys.length === 0) return;
  const isUpdated = ({ columns }: CheckDef | ForeignKeyDef) => columns.some((number) => updated.has(number));
  const fresh = uncheckedRows(transaction, table);
  const rowsFor = (constraint: CheckDef | ForeignKeyDef) =>
    isUpdated(constraint) ? `NOT (${excused.get(constraint.oid) ?? "false"})` : fresh;
  const from = transaction.snapshot.sqlName(table);

  const firstValues = keys.map(
    ({ columns: [first = 0] }) => `max(CAST(${columnName(columnAt(table, first))} AS VARCHAR), ${FEW_ROWS})`,
  );
  const broken = checks.map((check) => (isUpdated(check) ? "false" : `bool_or(NOT (${check.expression.sql}))`));
  const [[count, last, ...rest] = []] = await transaction.connection.rows(
    `SELECT ${["count(*)", "max(rowid)", ...broken, ...firstValues].join(", ")} FROM ${from} WHERE ${fresh}`,
  );
  for (const [index, check] of checks.entries()) {
    const failing = `${rowsFor(check)} AND NOT (${check.expression.sql})`;
    const probe = async () =>
      (await transaction.connection.rows(`SELECT 1 FROM ${from} WHERE ${failing} LIMIT 1`)).length > 0;
    if (!(isUpdated(check) ? await probe() : rest[index])) continue;
    const message = `new row for relation "${table.name}" violates check constraint "${check.name}"`;
    throw await withFailingRow(
      transaction,
      table,
      failing,
      new PgError(SqlState.checkViolation, message, naming(table, check)),
    );
  }
  for (const [index, key] of keys.entries()) {
    const values = ((rest[checks.length + index] as DuckDBListValue | null)?.items ?? []) as string[];
    if (!isUpdated(key) && (count === 0n || (values.length === 0 && !key.matchFull))) continue;
    if (isDeferred(transaction, key)) {
      const rows = isUpdated(key) ? "true" : `rowid >= ${FIRST_NEW_ROW}`;
      postpone(transaction, key, rows);
      continue;
    }
    const few = !isUpdated(key) && Number(count) <= FEW_ROWS;
    const scope = { rows: rowsFor(key), firstValues: few ? values : undefined, written: true };
    await requireParents(transaction, linkOf(transaction.snapshot, table, key), scope);
  }
  if (typeof last === "bigint") transaction.unchecked.set(table.oid, last + 1n);
}

function postpone({ postponed }: Transaction, key: ForeignKeyDef, rows: string): void {
  const earlier = postponed.get(key.oid);
  postponed.set(key.oid, { ...earlier, rows: earlier?.rows === "true" ? "true" : rows });
}
