/** Makes DuckDB's table match a definition: in place where DuckDB can, and otherwise by copying the rows. */

import type { ColumnDef, IndexDef, TableDef } from "../../catalog/model.js";
import { engineDefault, fullName, indexColumns, SCRATCH_PREFIX, storedName } from "../../catalog/store/index.js";
import { quoteName } from "../../quote.js";
import type { DdlContext } from "../context.js";
import { markRowsChecked } from "../integrity/rows.js";
import { alterLakeStorage, asNewLakeTable } from "./lake-storage.js";
import {
  columnName,
  commentsSql,
  constraintsSql,
  copyRowsSql,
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

export async function createStorage(context: DdlContext, declared: TableDef): Promise<TableDef> {
  const table = context.put(inLake(context.snapshot, declared) ? asNewLakeTable(context, declared) : declared);
  const { snapshot } = context;
  await runAll(context, [
    createTableSql(snapshot, table),
    ...engineIndexes(table).map((index) => createIndexSql(snapshot, table, index)),
    ...commentsSql(snapshot, table),
  ]);
  return table;
}

export async function alterStorage(context: DdlContext, before: TableDef, after: TableDef, fill: Fill = new Map()) {
  if (inLake(context.snapshot, after)) return alterLakeStorage(context, before, after, fill);
  const alterations = alterationsSql(before, after);
  const kept = (index: IndexDef) => {
    const old = before.indexes.find(({ storedName: name }) => name === index.storedName);
    return old !== undefined && String(indexKeysSql(before, old)) === String(indexKeysSql(after, index));
  };
  const added = engineIndexes(after).filter((index) => !kept(index));
  const dropped = engineIndexes(before).filter(
    (index) => !after.indexes.some((other) => other.storedName === index.storedName && kept(other)),
  );
  if (alterations.length + added.length + dropped.length + fill.size === 0 && sameKeys(context, before, after)) {
    return context.put(after);
  }
  if (needsCopy(context, before, after, fill)) return copyStorage(context, before, after, fill);

  // DuckDB alters little of a table that has indexes.
  const blocked = alterations.some((sql) => !/^(ADD COLUMN|ALTER COLUMN "([^"]|"")*" (SET|DROP) DEFAULT)/.test(sql));
  const reindex = blocked || added.some((index) => before.indexes.some(({ oid }) => oid === index.oid));
  const table = reindex ? withNewIndexNames(context, after) : after;
  if (engineIndexes(before).length > 0) context.transaction.reshaped.add(before.oid);
  const oldName = context.snapshot.sqlName(before);
  await runAll(
    context,
    (reindex ? engineIndexes(before) : dropped).map((index) => dropIndexSql(context, before, index)),
  );
  context.put(table);
  const { snapshot } = context;
  await runAll(context, [
    ...alterations.map(
      (sql) => `ALTER TABLE ${sql.startsWith("RENAME TO") ? oldName : snapshot.sqlName(table)} ${sql}`,
    ),
    ...(reindex ? engineIndexes(table) : added).map((index) => createIndexSql(snapshot, table, index)),
  ]);
  return table;
}

/** The keys as DuckDB will have them once its columns are renamed, against those wanted. */
function sameKeys({ snapshot }: DdlContext, before: TableDef, after: TableDef): boolean {
  const columns = before.columns.map((column) => counterpart(after, column) ?? column);
  const shape = (table: TableDef) => constraintsSql(snapshot, table).map((sql) => (sql.startsWith("CHECK") ? "" : sql));
  return String(shape({ ...before, columns })) === String(shape(after));
}

function needsCopy(context: DdlContext, before: TableDef, after: TableDef, fill: Fill): boolean {
  if (fill.size > 0 || before.schema !== after.schema || before.columns.length * after.columns.length === 0)
    return true;
  const changed = (column: ColumnDef) => {
    const old = counterpart(before, column);
    return (
      old !== undefined && (storedType(old) !== storedType(column) || old.generated === "virtual") && old !== column
    );
  };
  if (after.columns.some(changed)) return true;

  const engineOnly = (table: TableDef) => table.constraints.filter((constraint) => constraint.inEngine).length;
  const firstDropped = before.columns.find((column) => !counterpart(after, column))?.number ?? Number.POSITIVE_INFINITY;
  const uniqueIndexes = (table: TableDef) => engineIndexes(table).flatMap((index) => (index.unique ? index.oid : []));
  const { footprint, modified } = context.transaction;
  return (
    !sameKeys(context, before, after) ||
    engineOnly(before) !== engineOnly(after) ||
    // An index that is dropped holds its place and its rule until the transaction commits.
    uniqueIndexes(before).some((oid) => !uniqueIndexes(after).includes(oid)) ||
    before.indexes.flatMap(indexColumns).some((number) => number >= firstDropped) ||
    (context.transaction.reshaped.has(after.oid) && firstDropped !== Number.POSITIVE_INFINITY) ||
    // DuckDB cannot alter or index past the updates and deletes of the same transaction, nor index its inserts.
    modified.has(after.oid) ||
    (footprint.written.has(after.oid) && uniqueIndexes(after).length > 0)
  );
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

async function copyStorage(context: DdlContext, before: TableDef, after: TableDef, fill: Fill): Promise<TableDef> {
  const { transaction } = context;
  transaction.requireCurrentRows(before);
  const scratch = `${SCRATCH_PREFIX}_old_${context.newOid()}`;
  const source = fullName(context.snapshot.location.catalog, before.schema, scratch);
  await runAll(context, [
    ...engineIndexes(before).map((index) => dropIndexSql(context, before, index)),
    `ALTER TABLE ${context.snapshot.sqlName(before)} RENAME TO ${quoteName(scratch)}`,
  ]);
  // The copy does without DuckDB's own foreign keys, which would keep it from being altered again.
  const constraints = after.constraints.map((c) => (c.kind === "foreignKey" ? { ...c, inEngine: undefined } : c));
  const table = await createStorage(context, withNewIndexNames(context, { ...after, constraints }));

  await context.run(copyRowsSql(before, source, table, context.snapshot.sqlName(table), fill));
  await context.run(`DROP TABLE ${source}`);
  transaction.modified.delete(table.oid);
  transaction.reshaped.delete(table.oid);
  transaction.footprint.written.add(table.oid);
  await markRowsChecked(transaction, table);
  return table;
}
