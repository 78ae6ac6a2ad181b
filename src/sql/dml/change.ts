import type { ResTarget } from "@pgsql/types";
import type { QueryPlan } from "../plan.js";
import { type Source, storedName } from "../resolve/source.js";
import type { Column, Relation } from "../schema.js";

/** A table's rows, under the names that a statement has for them. */
export interface Presented {
  readonly source: Source;
  /** The WHERE of each view on the way, innermost first. One that is `checked` must hold of every new row. */
  readonly filters: readonly { readonly view: string; readonly sql: string; readonly checked: boolean }[];
}

/** The table that a statement writes. */
export interface WriteTarget extends Presented {
  readonly relation: Relation;
  /** What the statement names: that table, or a view over it. */
  readonly named: Relation;
  /** The table's name in the SQL. */
  readonly alias: string;
  /** The same for other rows with the table's columns, such as those that RETURNING reads. */
  present(rows: Source): Presented;
  /** The table's column that the statement means by a name. */
  column(item: ResTarget): Column;
}

/** The SQL of a value for each column that gets one. */
export type Assignments = ReadonlyMap<Column, string>;

/** What happens to a row. The first action whose condition holds is taken. */
export type Action = { readonly condition?: string } & (
  | { readonly kind: "insert" | "update"; readonly values: Assignments }
  | { readonly kind: "delete" | "nothing" }
);

/** INSERT, UPDATE, DELETE and MERGE in one form: rows, and actions on them. */
export interface Change {
  readonly command: Exclude<QueryPlan["command"], "SELECT">;
  readonly target: WriteTarget;
  /** The same as one DuckDB statement, without RETURNING, where there is one. */
  readonly direct: string | undefined;
  /** `FROM … WHERE …`. It includes the target unless every action is an insert. */
  readonly rows: string;
  /** SQL that puts the rows in the order RETURNING should give them. */
  readonly order?: string;
  /** The other sources, which RETURNING may name. */
  readonly others: readonly Source[];
  readonly actions: readonly Action[];
}

export function tableColumns({ columns }: Relation): Column[] {
  return columns.filter(({ number }) => number > 0);
}

/** The columns that a write to DuckDB may name. */
export function storedColumns(relation: Relation): Column[] {
  return tableColumns(relation).filter(({ virtual }) => !virtual);
}

/** What follows `INSERT INTO table` for a FROM item that gives whole rows. */
export function insertionOf(relation: Relation, rows: string): string {
  const columns = printColumns(storedColumns(relation));
  return `(${columns}) SELECT ${columns} FROM ${rows}`;
}

export function hasGenerated({ columns }: Relation): boolean {
  return columns.some(({ generatedSql }) => generatedSql !== undefined);
}

/** Computes the generated columns of a query that gives whole rows under the columns' stored names. */
export function withGenerated(relation: Relation, rows: string): string {
  const computed = relation.columns.flatMap((column) =>
    column.generatedSql === undefined
      ? []
      : `CAST(${column.generatedSql} AS ${column.type.duckdb}) AS ${storedName(column)}`,
  );
  return computed.length > 0 ? `SELECT * REPLACE (${computed.join(", ")}) FROM (${rows})` : rows;
}

export function printSet(values: Assignments): string {
  return [...values].map(([column, sql]) => `${storedName(column)} = ${sql}`).join(", ");
}

/** Whether DuckDB's address of a row can be read: the table is of this database, and no column has taken the name. */
export function hasRowid({ oid, columns }: Relation): boolean {
  return oid !== 0 && !columns.some(({ name, storedName = name }) => storedName.toLowerCase() === "rowid");
}

/** `rows` is a FROM item named `q`, with the new values and each row's rowid as `__duckgres_row`. */
export function updateByRowid(relation: Relation, columns: readonly Column[], rows: string): string {
  const values = new Map(columns.map((column) => [column, `q.${storedName(column)}`]));
  return `UPDATE ${relation.sql} AS target SET ${printSet(values)} FROM ${rows} WHERE target.rowid = q.__duckgres_row`;
}

export function printColumns(columns: Iterable<Column>): string {
  return [...columns].map(storedName).join(", ");
}
