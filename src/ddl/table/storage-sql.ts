/** A table's definition as DuckDB's DDL. */

import {
  type ColumnDef,
  type IndexDef,
  type Snapshot,
  type TableDef,
  TEMP_SCHEMA,
  type ViewDef,
} from "../../catalog/model.js";
import { engineDefault, FILLER_COLUMN, isEngineKey, storedName } from "../../catalog/store/index.js";
import { quoteName, quoteText } from "../../quote.js";
import { T, type ValueType } from "../../types/index.js";
import { columnAt } from "../lookup.js";

/** A lake's temporary tables are DuckDB's own. */
export function inLake(snapshot: Snapshot, object: { readonly schema: string }): boolean {
  return snapshot.lake && object.schema !== TEMP_SCHEMA;
}

/** SQL over the old row for the new value of some columns, by their numbers. */
export type Fill = ReadonlyMap<number, string>;

/** The same column in another definition of its table. */
export function counterpart(table: TableDef, { number }: ColumnDef): ColumnDef | undefined {
  return table.columns.find((column) => column.number === number);
}

export function isNested(column: ColumnDef): boolean {
  return /\]$|^(STRUCT|MAP|UNION)\b/.test(storedType(column));
}

export function columnName(column: ColumnDef): string {
  return quoteName(storedName(column));
}

export function columnList(columns: readonly ColumnDef[]): string {
  return columns.map(columnName).join(", ");
}

export function storedType(column: ColumnDef): string {
  return column.storedType ?? column.type.duckdb;
}

function columnSql(column: ColumnDef): string {
  const start = `${columnName(column)} ${storedType(column)}`;
  if (column.generated === "virtual") return `${start} GENERATED ALWAYS AS (${column.default?.sql})`;
  const fallback = engineDefault(column);
  return [
    start,
    column.storedCollation ? ` COLLATE ${column.storedCollation}` : "",
    column.notNull ? " NOT NULL" : "",
    fallback === undefined ? "" : ` DEFAULT (${fallback})`,
  ].join("");
}

/** The table's keys and checks that are part of CREATE TABLE. */
export function constraintsSql(snapshot: Snapshot, table: TableDef): string[] {
  if (inLake(snapshot, table)) return [];
  const primary = table.constraints.find((constraint) => constraint.kind === "primaryKey");
  const keys = new Map<string, string>();
  for (const index of table.indexes.filter(isEngineKey)) {
    const columns = columnList(index.keys.map(({ column }) => columnAt(table, column)));
    if (primary?.kind === "primaryKey" && primary.indexOid === index.oid) keys.set(columns, "PRIMARY KEY");
    else if (!keys.has(columns)) keys.set(columns, "UNIQUE");
  }
  return [
    ...[...keys].map(([columns, kind]) => `${kind} (${columns})`),
    ...table.constraints.flatMap((c) => (c.kind === "check" && c.inEngine ? `CHECK (${c.expression.sql})` : [])),
  ];
}

export function createTableSql(snapshot: Snapshot, table: TableDef): string {
  const columns = table.columns.length > 0 ? table.columns.map(columnSql) : [`${FILLER_COLUMN} BOOLEAN`];
  const parts = [...columns, ...constraintsSql(snapshot, table)];
  return `CREATE ${table.schema === TEMP_SCHEMA ? "TEMP " : ""}TABLE ${snapshot.sqlName(table)} (${parts.join(", ")})`;
}

/** Whether DuckDB's index takes values of the type as they are. */
export function isIndexable(type: ValueType): boolean {
  return !/[\]]$|^(STRUCT|MAP|UNION|INTERVAL|BIT|BIGNUM|VARIANT|GEOMETRY|TIMETZ)\b/.test(type.duckdb);
}

/** Rows outside a partial index get NULL keys, which conflict with nothing. */
export function indexKeysSql(table: TableDef, index: IndexDef): string[] {
  const keys = index.keys.flatMap(({ column, expression, type }) => {
    const value = expression?.sql ?? columnName(columnAt(table, column));
    const key = type.pg.oid === T.interval.pg.oid ? `normalized_interval(${value})` : value;
    const asText = `CAST(${key} AS VARCHAR)`;
    if (index.nullsNotDistinct)
      return `coalesce('=' || ${type.duckdb === "TIMESTAMPTZ" ? `epoch_us(${key})` : asText}, '')`;
    return isIndexable(type) ? key : asText;
  });
  return keys.map((key) => (index.predicate ? `CASE WHEN ${index.predicate.sql} THEN ${key} END` : key));
}

export function createIndexSql(snapshot: Snapshot, table: TableDef, index: IndexDef): string {
  const keys = indexKeysSql(table, index).map((key) => `(${key})`);
  const kind = index.unique ? "UNIQUE INDEX" : "INDEX";
  return `CREATE ${kind} ${quoteName(storedName(index))} ON ${snapshot.sqlName(table)} (${keys.join(", ")})`;
}

export function commentSql(kind: string, name: string, comment: string | undefined): string {
  return `COMMENT ON ${kind} ${name} IS ${comment === undefined ? "NULL" : quoteText(comment)}`;
}

/** DuckDB gets the comments too, for those who read the database without the server. */
export function commentsSql(snapshot: Snapshot, relation: TableDef | ViewDef): string[] {
  const name = snapshot.sqlName(relation);
  const own = relation.comment === undefined ? [] : [commentSql(relation.kind, name, relation.comment)];
  const columns = relation.kind === "table" ? relation.columns.filter(({ comment }) => comment !== undefined) : [];
  return [...own, ...columns.map((column) => commentSql("COLUMN", `${name}.${columnName(column)}`, column.comment))];
}
