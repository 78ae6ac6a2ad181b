/** After a statement: the checks and foreign keys of the rows that it inserted or updated. */

import type { DuckDBListValue } from "@duckdb/node-api";
import type { CheckDef, ColumnDef, ForeignKeyDef, TableDef } from "../../catalog/model.js";
import { type ErrorFields, PgError, SqlState, type SqlStateCode } from "../../errors.js";
import { checkMessage } from "../../sql/dml/violations.js";
import { FIRST_NEW_ROW } from "../../sql/functions/row-locations.js";
import { hasDomainRules } from "../../sql/resolve/domains.js";
import type { Datum } from "../../types/index.js";
import { columnAt } from "../lookup.js";
import { columnName } from "../table/storage-sql.js";
import type { Transaction } from "../transaction.js";
import { isDeferred, type Link, linkOf, requireParents, type Scope } from "./foreign-keys.js";
import { failingRow, naming, uncheckedRows } from "./rows.js";

/** Up to this many new rows, their parents are looked up one by one in the index. */
const FEW_ROWS = 64;

/** The rows that a statement may have changed: those it inserted, and with `updated` any row in those columns. */
export interface Touched {
  readonly table: TableDef;
  readonly updated: ReadonlySet<number>;
  /** Where one update did all the updating: its temporary table of `old_N` and `new_N` for these columns. */
  readonly transition: { readonly table: string; readonly columns: readonly ColumnDef[] } | undefined;
}

/** By a NOT VALID constraint's OID: the condition for the rows that broke it before the statement. */
type Excused = ReadonlyMap<number, string>;

/** About a row that the statement inserted. COPY finds its line by how many rows were inserted after it. */
export class NewRowError extends PgError {
  constructor(
    code: SqlStateCode,
    message: string,
    fields: ErrorFields,
    readonly rowsAfter: number,
  ) {
    super(code, message, fields);
  }
}

/** In the order of their names, as PostgreSQL checks them. */
export function checksOf(table: TableDef): CheckDef[] {
  return table.constraints
    .filter((constraint): constraint is CheckDef => constraint.kind === "check" && !constraint.inEngine)
    .toSorted((a, b) => (a.name < b.name ? -1 : 1));
}

export function foreignKeysOf(table: TableDef): ForeignKeyDef[] {
  return table.constraints.filter((c): c is ForeignKeyDef => c.kind === "foreignKey" && !c.inEngine);
}

/** The updated columns whose change has a row tested. Any change does, for a check that old rows may break. */
export function watchedIn(
  { kind, notValid, columns }: CheckDef | ForeignKeyDef,
  updated: ReadonlySet<number>,
): number[] {
  return [...updated].filter((number) => (kind === "check" && notValid) || columns.includes(number));
}

function firstValuesSql(table: TableDef, { columns: [first = 0] }: ForeignKeyDef): string {
  return `max(CAST(${columnName(columnAt(table, first))} AS VARCHAR), ${FEW_ROWS})`;
}

export async function checkRows(transaction: Transaction, touched: Touched, excused: Excused): Promise<void> {
  const { table, updated } = touched;
  const checks = checksOf(table);
  const keys = foreignKeysOf(table);
  if (checks.length + keys.length === 0 && !table.columns.some(({ type }) => hasDomainRules(type))) return;
  const { connection, snapshot } = transaction;
  const from = snapshot.sqlName(table);
  const fresh = uncheckedRows(transaction, table);
  const isUpdated = (constraint: CheckDef | ForeignKeyDef) => watchedIn(constraint, updated).length > 0;
  const anyRow = ({ oid }: CheckDef | ForeignKeyDef) => `NOT (${excused.get(oid) ?? "false"})`;

  const broken = checks.map((check) =>
    isUpdated(check) ? "0" : `min(CASE WHEN NOT (${check.expression.sql}) THEN rowid END)`,
  );
  const summary = ["count(*)", "max(rowid)", ...broken, ...keys.map((key) => firstValuesSql(table, key))];
  const [[count, last, ...rest] = []] = await connection.rows(
    `SELECT ${summary.join(", ")} FROM ${from} WHERE ${fresh}`,
  );
  // The first row that fails is the one to report, whichever check it fails.
  const suspects = checks
    .flatMap((check, index) => (rest[index] === null ? [] : { check, rowid: BigInt(String(rest[index])) }))
    .toSorted((a, b) => Number(a.rowid - b.rowid));
  for (const { check, rowid } of suspects) {
    const condition = isUpdated(check) ? `${anyRow(check)} AND NOT (${check.expression.sql})` : `rowid = ${rowid}`;
    const row = await failingRow(transaction, table, condition);
    if (row === undefined) continue;
    const message = checkMessage(table.name, check.name);
    const fields = { detail: `Failing row contains (${row}).`, ...naming(table, check) };
    if (isUpdated(check) || typeof last !== "bigint") throw new PgError(SqlState.checkViolation, message, fields);
    throw new NewRowError(SqlState.checkViolation, message, fields, Number(last - rowid));
  }
  for (const [index, key] of keys.entries()) {
    const link = linkOf(snapshot, table, key);
    const changed = isUpdated(key) ? changedKeysSql(link, touched) : undefined;
    if (isUpdated(key) && !changed) {
      await checkKeys(transaction, link, { rows: `${from} WHERE ${anyRow(key)}`, written: true }, "true");
      continue;
    }
    await checkSome(
      transaction,
      link,
      `${from} WHERE ${fresh}`,
      [count, rest[checks.length + index]],
      `rowid >= ${FIRST_NEW_ROW}`,
    );
    if (!changed) continue;
    const [found = []] = await connection.rows(`SELECT count(*), ${firstValuesSql(table, key)} FROM ${changed}`);
    await checkSome(transaction, link, changed, found, "true");
  }
  if (typeof last === "bigint") transaction.unchecked.set(table.oid, last + 1n);
}

/** The keys that an update changed, where it told them. An action may have changed a table's keys to itself again. */
function changedKeysSql({ from, child, parent }: Link, { transition }: Touched): string | undefined {
  const positions = from.map((column) => transition?.columns.indexOf(column) ?? -1);
  if (!transition || positions.includes(-1) || child === parent) return undefined;
  const list = from.map((column, index) => `new_${positions[index]} AS ${columnName(column)}`);
  const differs = positions.map((at) => `old_${at} IS DISTINCT FROM new_${at}`);
  return `(SELECT ${list.join(", ")} FROM ${transition.table} WHERE ${differs.join(" OR ")})`;
}

async function checkSome(
  transaction: Transaction,
  link: Link,
  rows: string,
  [count, list]: readonly (Datum | undefined)[],
  later: string,
) {
  const values = ((list as DuckDBListValue | null)?.items ?? []) as string[];
  if (count === 0n || (values.length === 0 && !link.key.matchFull)) return;
  const firstValues = Number(count) <= FEW_ROWS ? values : undefined;
  await checkKeys(transaction, link, { rows, firstValues, written: true }, later);
}

/** A deferred key is checked at once too. Only if that fails are the `later` rows checked again at the commit. */
async function checkKeys(transaction: Transaction, link: Link, scope: Scope, later: string): Promise<void> {
  try {
    await requireParents(transaction, link, scope);
  } catch (error) {
    const violated = error instanceof PgError && error.code === SqlState.foreignKeyViolation;
    if (!violated || !isDeferred(transaction, link.key)) throw error;
    const earlier = transaction.postponed.get(link.key.oid);
    transaction.postponed.set(link.key.oid, { ...earlier, rows: earlier?.rows === "true" ? "true" : later });
  }
}
