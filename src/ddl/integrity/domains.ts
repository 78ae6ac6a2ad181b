/** The constraints of domains, for rows that are already in a table. */

import type { ColumnDef, TableDef } from "../../catalog/model.js";
import { PgError, SqlState } from "../../errors.js";
import { domainTest, hasDomainRules } from "../../sql/resolve/domains.js";
import { resolveWithBinder } from "../../sql/resolve/index.js";
import { columnName, inLake } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";
import { uncheckedRows } from "./rows.js";

/** Fails as a cast would. With `old`, the rows may be older than a constraint that is NOT VALID. */
export async function requireDomains(
  transaction: Transaction,
  table: TableDef,
  rows: string,
  old: boolean,
  columns = table.columns,
) {
  const ruled = columns.filter(({ type }) => hasDomainRules(type));
  if (ruled.length === 0) return;
  const read = (column: ColumnDef) => ({
    sql: `CAST(${columnName(column)} AS ${column.type.duckdb})`,
    type: column.type,
  });
  const tests = await resolveWithBinder(transaction.environment, [], (scope) =>
    ruled.map((column) => `bool_and(${domainTest(scope, read(column), old)})`),
  );
  await transaction.connection.rows(
    `SELECT ${tests.join(", ")} FROM ${transaction.snapshot.sqlName(table)} WHERE ${rows}`,
  );
}

/** COPY casts nothing, nor does an INSERT for the columns that it leaves out. A lake cannot tell which rows are new. */
export function checkInsertedDomains(transaction: Transaction, table: TableDef): Promise<void> {
  const lake = inLake(transaction.snapshot, table);
  return requireDomains(transaction, table, lake ? "true" : uncheckedRows(transaction, table), lake);
}

/** After a domain has gained a constraint. */
export async function validateDomains(transaction: Transaction, table: TableDef): Promise<void> {
  transaction.requireCurrentRows(table);
  for (const column of table.columns) {
    await requireDomains(transaction, table, "true", true, [column]).catch((error) => {
      const problems: Readonly<Record<string, string>> = {
        [SqlState.checkViolation]: "values that violate the new constraint",
        [SqlState.notNullViolation]: "null values",
      };
      if (!(error instanceof PgError && problems[error.code])) throw error;
      const message = `column "${column.name}" of table "${table.name}" contains ${problems[error.code]}`;
      throw new PgError(error.code, message, { schema: table.schema, table: table.name, column: column.name });
    });
  }
}
