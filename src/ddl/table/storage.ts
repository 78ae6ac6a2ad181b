/** Makes DuckDB's table match a definition: in place where DuckDB can, and otherwise by copying the rows. */

import type { ColumnDef, IndexDef, TableDef } from "../../catalog/model.js";
import { engineDefault, fullName, indexColumns, storedName } from "../../catalog/store/index.js";
import { quoteName } from "../../quote.js";
import type { DdlContext } from "../context.js";
import { announceReplacement } from "../integrity/row-conflicts.js";
import { markRowsChecked } from "../integrity/rows.js";
import type { Transaction } from "../transaction.js";
import { copyRowsSql, replaceByCopy } from "./copy.js";
import { alterLakeStorage, asNewLakeTable } from "./lake-storage.js";
import {
  columnName,
  commentsSql,
  constraintsSql,
  counterpart,
  createIndexSql,
  createTableSql,
  type Fill,
  indexKeysSql,
  inLake,
  storedType,
} from "./storage-sql.js";

function engineIndexes(table: TableDef): IndexDef[] {
  return table.indexes.filter((index) => index.storedName !== undefined);
}

/** DuckDB drops an index by name when the transaction commits, so one that is made again needs another. */
export function engineIndexName(context: DdlContext, name: string): string {
  return `${name}_${context.newOid()}`;
}

function withNewIndexNames(context: DdlContext, table: TableDef): TableDef {
  const indexes = table.indexes.map((index) =>
    index.storedName === undefined ? index : { ...index, storedName: engineIndexName(context, index.name) },
  );
  return { ...table, indexes };
}

async function runAll(context: DdlContext, statements: readonly string[]): Promise<void> {
  for (const sql of statements) await context.run(sql);
}

function dropIndexSql(context: DdlContext, table: TableDef, index: IndexDef): string {
  return `DROP INDEX ${fullName(context.snapshot.location.catalog, table.schema, storedName(index))}`;
}

async function createIndexes(context: DdlContext, table: TableDef, indexes = engineIndexes(table)): Promise<void> {
  if (indexes.length > 0) context.transaction.reshaped.add(table.oid);
  await runAll(
    context,
    indexes.map((index) => createIndexSql(context.snapshot, table, index)),
  );
}

export async function createStorage(context: DdlContext, declared: TableDef): Promise<TableDef> {
  const table = context.put(inLake(context.snapshot, declared) ? asNewLakeTable(context, declared) : declared);
  await runAll(context, [createTableSql(context.snapshot, table), ...commentsSql(context.snapshot, table)]);
  await createIndexes(context, table);
  return table;
}

export async function alterStorage(context: DdlContext, before: TableDef, after: TableDef, fill: Fill = new Map()) {
  if (inLake(context.snapshot, after)) return alterLakeStorage(context, before, after, fill);
  const alterations = alterationsSql(before, after);
  const built = (table: TableDef, index: IndexDef) => String([index.storedName, ...indexKeysSql(table, index)]);
  const onlyIn = (table: TableDef, other: TableDef) =>
    engineIndexes(table).filter(
      (index) => !engineIndexes(other).some((twin) => built(other, twin) === built(table, index)),
    );
  const [dropped, added] = [onlyIn(before, after), onlyIn(after, before)];
  const changes = alterations.length + dropped.length + added.length;
  if (fill.size > 0 || !sameKeys(context, before, after) || (changes > 0 && needsCopy(context, before, after))) {
    return copyStorage(context, before, after, fill);
  }

  // DuckDB alters little of a table that has indexes.
  const blocked = alterations.some((sql) => !/^(ADD COLUMN|ALTER COLUMN "([^"]|"")*" (SET|DROP) DEFAULT)/.test(sql));
  const reindex = blocked || added.some((index) => before.indexes.some(({ oid }) => oid === index.oid));
  const table = reindex ? withNewIndexNames(context, after) : after;
  const oldName = context.snapshot.sqlName(before);
  for (const index of reindex ? engineIndexes(before) : dropped) {
    context.transaction.reshaped.add(before.oid);
    await context.run(dropIndexSql(context, before, index));
  }
  context.put(table);
  for (const sql of alterations) {
    await context.run(`ALTER TABLE ${sql.startsWith("RENAME TO") ? oldName : context.snapshot.sqlName(table)} ${sql}`);
  }
  await createIndexes(context, table, reindex ? undefined : added);
  return table;
}

/** The keys as DuckDB will have them once its columns are renamed, against those wanted. */
function sameKeys({ snapshot }: DdlContext, before: TableDef, after: TableDef): boolean {
  const columns = before.columns.map((column) => counterpart(after, column) ?? column);
  const shape = (table: TableDef) => [
    ...constraintsSql(snapshot, table).filter((sql) => !sql.startsWith("CHECK")),
    ...table.constraints.flatMap(({ inEngine, oid }) => (inEngine ? oid : [])),
  ];
  return String(shape({ ...before, columns })) === String(shape(after));
}

function needsCopy({ transaction }: DdlContext, before: TableDef, after: TableDef): boolean {
  if (before.schema !== after.schema || before.columns.length * after.columns.length === 0) return true;
  const retyped = (column: ColumnDef) => {
    const old = counterpart(before, column) ?? column;
    return old !== column && (storedType(old) !== storedType(column) || old.generated === "virtual");
  };
  const dropped = before.columns.find((column) => !counterpart(after, column));
  const uniqueIndexes = (table: TableDef) => engineIndexes(table).flatMap((index) => (index.unique ? index.oid : []));
  const { writeSet, modified, reshaped } = transaction;
  return (
    after.columns.some(retyped) ||
    // An index that is dropped holds its place and its rule until the transaction commits.
    uniqueIndexes(before).some((oid) => !uniqueIndexes(after).includes(oid)) ||
    (dropped && (reshaped.has(after.oid) || before.indexes.flatMap(indexColumns).some((n) => n >= dropped.number))) ||
    (storedName(before) !== storedName(after) && !canRename(transaction, before)) ||
    // DuckDB cannot alter past the transaction's own updates and deletes, nor hold its inserts to a new index.
    modified.has(after.oid) ||
    (writeSet.written.has(after.oid) && uniqueIndexes(after).length > 0)
  );
}

/**
 * DuckDB logs a transaction's updates, deletes and new indexes under the name that the table has at the commit. If it
 * was renamed after them, the log cannot be replayed, and after a crash the database does not open.
 */
export function canRename({ modified, reshaped }: Transaction, table: TableDef): boolean {
  return !modified.has(table.oid) && !reshaped.has(table.oid);
}

/** What follows `ALTER TABLE name`. */
function alterationsSql(before: TableDef, after: TableDef): string[] {
  const renamed = storedName(before) === storedName(after) ? [] : [`RENAME TO ${quoteName(storedName(after))}`];
  const dropped = before.columns.filter((column) => !counterpart(after, column));
  return [
    ...(before.schema === after.schema ? renamed : ["SET SCHEMA"]),
    ...dropped.map((column) => `DROP COLUMN ${columnName(column)}`),
    ...after.columns.flatMap((column) => columnAlterations(counterpart(before, column), column)),
  ];
}

function columnAlterations(old: ColumnDef | undefined, column: ColumnDef): string[] {
  if (old === column) return [];
  const name = columnName(column);
  const fallback = engineDefault(column);
  const steps: [boolean, string][] = old
    ? [
        [columnName(old) !== name, `RENAME COLUMN ${columnName(old)} TO ${name}`],
        [storedType(old) !== storedType(column), `ALTER COLUMN ${name} TYPE ${storedType(column)}`],
        [
          engineDefault(old) !== fallback,
          `ALTER COLUMN ${name} ${fallback ? `SET DEFAULT (${fallback})` : "DROP DEFAULT"}`,
        ],
        [old.notNull !== column.notNull, `ALTER COLUMN ${name} ${column.notNull ? "SET" : "DROP"} NOT NULL`],
      ]
    : [
        [true, `ADD COLUMN ${name} ${storedType(column)}${fallback ? ` DEFAULT (${fallback})` : ""}`],
        [column.notNull, `ALTER COLUMN ${name} SET NOT NULL`],
      ];
  return steps.flatMap(([needed, sql]) => (needed ? sql : []));
}

/** The old table is never renamed out of the way: see `canRename`. */
async function copyStorage(context: DdlContext, before: TableDef, after: TableDef, fill: Fill): Promise<TableDef> {
  const { transaction, snapshot } = context;
  transaction.requireCurrentRows(before);
  // The copy does without DuckDB's own foreign keys, which would keep it from being altered again.
  const constraints = after.constraints.map((c) => (c.kind === "foreignKey" ? { ...c, inEngine: undefined } : c));
  const table = withNewIndexNames(context, { ...after, constraints });
  const source = snapshot.sqlName(before);
  transaction.modified.delete(table.oid);
  transaction.reshaped.delete(table.oid);
  if (engineIndexes(table).some(({ unique }) => unique)) {
    // Such an index must be there before the rows are, and a table with one cannot be renamed.
    const rows = await transaction.scratchTable(`FROM ${source}`);
    await context.run(`DROP TABLE ${source}`);
    await createStorage(context, table);
    await context.fill(copyRowsSql(before, rows, table, context.snapshot.sqlName(table), fill));
    await transaction.dropScratchTables();
  } else {
    await replaceByCopy(context, before, table, fill);
    await createIndexes(context, table);
  }
  transaction.writeSet.written.add(table.oid);
  if (before.columns.some(({ number }) => fill.has(number))) announceReplacement(transaction, table);
  await markRowsChecked(transaction, table);
  return table;
}
