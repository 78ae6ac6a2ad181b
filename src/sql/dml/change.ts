import type { RangeVar } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { QueryPlan } from "../plan.js";
import { findRelation } from "../resolve/from-tables.js";
import type { Scope } from "../resolve/scope.js";
import { type Source, storedName, storedSource, withAlias } from "../resolve/source.js";
import type { Column, Relation } from "../schema.js";

/** The table that a statement writes. */
export interface WriteTarget {
  readonly relation: Relation;
  readonly range: RangeVar;
  /** Its name in the SQL. */
  readonly alias: string;
  readonly source: Source;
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

const VERBS = { INSERT: "insert into", UPDATE: "update", DELETE: "delete from", MERGE: "merge into" } as const;

export function resolveTarget(scope: Scope, range: RangeVar, command: Change["command"]): WriteTarget {
  const relation = findRelation(scope, range);
  const { name, kind } = relation;
  if (kind === "catalog") throw new PgError(SqlState.insufficientPrivilege, `permission denied for table ${name}`);
  if (kind === "view") {
    throw new PgError(SqlState.objectNotInPrerequisiteState, `cannot ${VERBS[command]} view "${name}"`, {
      detail: "Views are not updatable.",
      hint: "Write to the table that the view reads.",
    });
  }
  if (kind !== "table") {
    throw new PgError(
      SqlState.wrongObjectType,
      `cannot change ${kind === "sequence" ? kind : "materialized view"} "${name}"`,
    );
  }
  const alias = scope.level.newName("t");
  return { relation, range, alias, source: withAlias(storedSource(relation, alias), range.alias) };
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

export function printColumns(columns: Iterable<Column>): string {
  return [...columns].map(storedName).join(", ");
}
