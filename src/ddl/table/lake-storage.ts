/** DuckLake alters less than DuckDB does. What it cannot hold of a column, the server holds. */

import type { ColumnDef, TableDef } from "../../catalog/model.js";
import { engineDefault, storedName } from "../../catalog/store/index.js";
import { EngineError } from "../../engine/index.js";
import { quoteName, quoteText } from "../../quote.js";
import { parseExpression } from "../../sql/index.js";
import { unwrap } from "../../sql/tree/nodes.js";
import type { DdlContext } from "../context.js";
import { render } from "../text/sql-text.js";
import { withColumn } from "./columns.js";
import { replaceByCopy } from "./copy.js";
import { columnName, counterpart, type Fill, isNested, storedType } from "./storage-sql.js";

/** The changes of type that DuckLake makes without touching its files. */
const WIDENINGS = new Set(["SMALLINT INTEGER", "SMALLINT BIGINT", "INTEGER BIGINT", "FLOAT DOUBLE"]);

export function widens(from: ColumnDef, to: ColumnDef): boolean {
  return WIDENINGS.has(`${storedType(from)} ${storedType(to)}`);
}

function withoutStoredDefault(context: DdlContext, column: ColumnDef): ColumnDef {
  context.warn(`the default of column "${column.name}" applies only to PostgreSQL's forms of INSERT and COPY`, {
    detail: "DuckLake cannot store it.",
  });
  return { ...column, storedDefault: null };
}

/** A new table takes any default but that of a nested type, and any NOT NULL. */
export function asNewLakeTable(context: DdlContext, table: TableDef): TableDef {
  const columns = table.columns.map((declared) => {
    const column = { ...declared, storedDefault: undefined, storedNullable: undefined };
    return isNested(column) && engineDefault(column) ? withoutStoredDefault(context, column) : column;
  });
  return { ...table, columns };
}

/** An existing column reliably takes only a literal as its default. */
async function withLiteralDefault(context: DdlContext, table: TableDef, declared: ColumnDef): Promise<ColumnDef> {
  const column = { ...declared, storedDefault: undefined };
  const source = column.default?.source;
  if (engineDefault(column) === undefined || (column.default && !source)) return column;
  const node = source && parseExpression(render(source, context.snapshot, table));
  if (isNested(column) || !unwrap(unwrap(node, "TypeCast")?.arg ?? node, "A_Const"))
    return withoutStoredDefault(context, column);
  const [[text] = []] = await context.connection.rows(`SELECT CAST(${column.default?.sql} AS VARCHAR)`);
  return { ...column, storedDefault: typeof text === "string" ? quoteText(text) : null };
}

function needsCopy({ transaction }: DdlContext, before: TableDef, after: TableDef, fill: Fill): boolean {
  if (before.schema !== after.schema || before.columns.length * after.columns.length === 0) return true;
  return after.columns.some((column) => {
    const old = counterpart(before, column);
    if (!old || storedType(old) === storedType(column)) return false;
    // Until the commit, DuckLake reads a column that was added and then widened as NULL.
    return fill.has(column.number) || !widens(old, column) || transaction.reshaped.has(after.oid);
  });
}

export async function alterLakeStorage(
  context: DdlContext,
  before: TableDef,
  after: TableDef,
  fill: Fill,
): Promise<TableDef> {
  if (needsCopy(context, before, after, fill)) return copyLakeStorage(context, before, after, fill);
  const oldName = context.snapshot.sqlName(before);
  const name = context.snapshot.sqlName(after);
  const alter = (action: string) => context.run(`ALTER TABLE ${name} ${action}`);
  if (storedName(before) !== storedName(after))
    await context.run(`ALTER TABLE ${oldName} RENAME TO ${quoteName(storedName(after))}`);
  for (const column of before.columns)
    if (!counterpart(after, column)) await alter(`DROP COLUMN ${columnName(column)}`);

  let table = after;
  for (const declared of after.columns) {
    const old = counterpart(before, declared);
    if (old === declared) continue;
    const redefaulted =
      !old || old.default?.sql !== declared.default?.sql || old.identity?.sequence !== declared.identity?.sequence;
    const column = redefaulted ? await withLiteralDefault(context, after, declared) : declared;
    for (const action of columnActions(old, column)) await alter(action);
    if (!old) context.transaction.reshaped.add(after.oid);
    table = withColumn(table, column);
  }
  const assignments = table.columns.flatMap((c) =>
    fill.has(c.number) ? `${columnName(c)} = ${fill.get(c.number)}` : [],
  );
  if (assignments.length > 0) await context.fill(`UPDATE ${name} SET ${assignments.join(", ")}`);
  for (const column of table.columns) {
    if (column.notNull === (counterpart(before, column)?.notNull ?? false)) continue;
    table = withColumn(table, { ...column, storedNullable: await changeNullability(column, alter) });
  }
  return context.put(table);
}

function columnActions(old: ColumnDef | undefined, column: ColumnDef): string[] {
  const name = columnName(column);
  const fallback = engineDefault(column);
  if (!old) return [`ADD COLUMN ${name} ${storedType(column)}${fallback ? ` DEFAULT ${fallback}` : ""}`];
  const steps: [boolean, string][] = [
    [columnName(old) !== name, `RENAME COLUMN ${columnName(old)} TO ${name}`],
    [storedType(old) !== storedType(column), `ALTER COLUMN ${name} TYPE ${storedType(column)}`],
    [engineDefault(old) !== fallback, `ALTER COLUMN ${name} ${fallback ? `SET DEFAULT ${fallback}` : "DROP DEFAULT"}`],
  ];
  return steps.flatMap(([needed, sql]) => (needed ? sql : []));
}

/** True where DuckLake refuses NOT NULL, as it does unless its statistics prove that no row is NULL. */
async function changeNullability(
  column: ColumnDef,
  alter: (action: string) => Promise<unknown>,
): Promise<true | undefined> {
  try {
    if (!column.storedNullable)
      await alter(`ALTER COLUMN ${columnName(column)} ${column.notNull ? "SET" : "DROP"} NOT NULL`);
    return undefined;
  } catch (error) {
    if (column.notNull && error instanceof EngineError && error.duckdb.kind === "Catalog") return true;
    throw error;
  }
}

async function copyLakeStorage(context: DdlContext, before: TableDef, after: TableDef, fill: Fill): Promise<TableDef> {
  context.transaction.requireCurrentRows(before);
  context.warn(`table "${before.name}" was copied into a new DuckLake table`, {
    detail:
      "DuckLake cannot make this change in place. The copy has no partitioning, sort order or options of its own.",
  });
  return replaceByCopy(context, before, asNewLakeTable(context, after), fill);
}
