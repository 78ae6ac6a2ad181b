import type { InsertStmt, OnConflictClause } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { raise } from "../expr.js";
import { resolveFilter } from "../resolve/conditionals.js";
import type { Scope } from "../resolve/scope.js";
import { storedName, tableSource, visibleColumns } from "../resolve/source.js";
import type { Relation } from "../schema.js";
import { lastName, required } from "../tree/nodes.js";
import { findAll } from "../tree/walk.js";
import { type Arbiter, arbiters } from "./arbiters.js";
import { resolveSet } from "./assignments.js";
import {
  type Assignments,
  type Change,
  hasGenerated,
  insertionOf,
  printColumns,
  printSet,
  tableColumns,
  type WriteTarget,
} from "./change.js";
import { type NewRows, resolveNewRows } from "./new-rows.js";
import { insertedColumns, resolveTarget } from "./targets.js";
import { checkMessage, nullMessage } from "./violations.js";

/** The place of a row in the statement's input. */
const ORDINAL = "__duckgres_ordinal";

export function resolveInsert(scope: Scope, insert: InsertStmt): Change {
  const target = resolveTarget(scope, required(insert.relation), "INSERT");
  const rows = resolveNewRows(scope.with({ outOfReach: [target.source] }), target.relation, {
    ...insert,
    cols: insertedColumns(scope, target, insert),
  });
  const conflict = insert.onConflictClause;
  const change =
    conflict?.action === "ONCONFLICT_UPDATE"
      ? upsert(scope, target, checked(target.relation, rows), conflict)
      : insertOnly(target, rows, conflict ? arbiters(scope, target, conflict.infer) : []);
  return returnsXmax(insert) ? { ...change, direct: undefined } : change;
}

/** Only staged rows have it. */
function returnsXmax({ returningClause }: InsertStmt): boolean {
  const references = returningClause?.exprs?.flatMap((node) => findAll(node, "ColumnRef")) ?? [];
  return references.some(({ fields }) => lastName(fields) === "xmax");
}

/** PostgreSQL holds a row to NOT NULL and to the checks before it looks for a conflict, so also one that is not stored. */
function checked({ name, columns, checks = [] }: Relation, rows: NewRows): NewRows {
  const nulls = columns
    .filter(({ notNull, number }) => notNull && number > 0)
    .map((column) => [
      `${storedName(column)} IS NULL`,
      raise(SqlState.notNullViolation, nullMessage(name, column.name)),
    ]);
  const failures = checks.map((check) => [
    `NOT (${check.sql})`,
    raise(SqlState.checkViolation, checkMessage(name, check.name)),
  ]);
  const arms = [...nulls, ...failures].map(([when, then]) => `WHEN ${when} THEN ${then}`);
  if (arms.length === 0) return rows;
  return { ...rows, sql: `SELECT * FROM (${rows.sql}) WHERE CASE ${arms.join(" ")} ELSE true END` };
}

function insertOnly(target: WriteTarget, rows: NewRows, keys: readonly Arbiter[]): Change {
  const { relation } = target;
  const sql = keys.length > 0 ? withoutConflicts(relation, checked(relation, rows), keys) : rows.sql;
  const insertion = keys.length > 0 ? insertionOf(relation, `(${sql})`) : rows.insertion;
  return {
    command: "INSERT",
    target,
    direct: `INSERT INTO ${relation.sql} ${insertion}`,
    rows: `FROM (${sql}) AS q`,
    others: [],
    actions: [{ kind: "insert", values: wholeRow(relation, "q") }],
  };
}

function wholeRow(relation: Relation, alias: string): Assignments {
  return new Map(tableColumns(relation).map((column) => [column, `${alias}.${storedName(column)}`]));
}

function numbered({ sql }: NewRows): string {
  return `SELECT *, row_number() OVER () AS ${ORDINAL} FROM (${sql})`;
}

/** DO NOTHING: the rows that conflict neither with the table nor with an earlier row of the statement. */
function withoutConflicts(relation: Relation, rows: NewRows, keys: readonly Arbiter[]): string {
  const joins = keys.map(
    (key, index) => ` ANTI JOIN (SELECT ${keyList(key, index)} FROM ${relation.sql}) USING (${keyNames(key, index)})`,
  );
  const keyed = `SELECT *, ${keys.map(keyList).join(", ")} FROM (${rows.single ? rows.sql : numbered(rows)})`;
  const fresh = `SELECT * FROM (${keyed})${joins.join("")}`;
  const columns = printColumns(tableColumns(relation));
  if (rows.single) return `SELECT ${columns} FROM (${fresh})`;

  const first = keys.map(
    (key) => `(${hasNull(key)} OR row_number() OVER (PARTITION BY ${key.parts.join(", ")} ORDER BY ${ORDINAL}) = 1)`,
  );
  const beaten = keys.map(
    (key) => `(NOT ${hasNull(key)} AND bool_or(__duckgres_kept) OVER (PARTITION BY ${key.parts.join(", ")}))`,
  );
  // A row that conflicts only with a row that is itself dropped would need a pass for each link of the chain.
  const chained = raise(
    SqlState.featureNotSupported,
    "ON CONFLICT DO NOTHING cannot settle rows that conflict in a chain across several keys",
  );
  const marked = `SELECT *, ${first.join(" AND ")} AS __duckgres_kept FROM (${fresh})`;
  const keep = `CASE WHEN __duckgres_kept THEN true WHEN ${beaten.join(" OR ")} THEN false ELSE ${chained} END`;
  return `SELECT ${columns} FROM (${marked}) QUALIFY ${keep} ORDER BY ${ORDINAL}`;
}

function keyList({ parts }: Arbiter, key: number): string {
  return parts.map((part, index) => `${part} AS __duckgres_key${key}_${index}`).join(", ");
}

function keyNames({ parts }: Arbiter, key: number): string {
  return parts.map((_, index) => `__duckgres_key${key}_${index}`).join(", ");
}

/** A key with a NULL in it conflicts with nothing. */
function hasNull({ parts }: Arbiter): string {
  return `(${parts.map((part) => `${part} IS NULL`).join(" OR ")})`;
}

/** The proposed rows as a FROM item, and the condition that joins each to the row it conflicts with. */
function matchRows(
  { relation, alias }: WriteTarget,
  rows: string,
  key: Arbiter,
  proposed: string,
): { source: string; on: string } {
  if (key.plain) {
    return {
      source: `(${rows}) AS ${proposed}`,
      on: key.parts.map((part) => `${alias}.${part} = ${proposed}.${part}`).join(" AND "),
    };
  }
  const existing = `(SELECT rowid AS __duckgres_match, ${keyList(key, 0)} FROM ${relation.sql})`;
  const matched = `SELECT * FROM (SELECT *, ${keyList(key, 0)} FROM (${rows})) LEFT JOIN ${existing} USING (${keyNames(key, 0)})`;
  return { source: `(${matched}) AS ${proposed}`, on: `${alias}.rowid = ${proposed}.__duckgres_match` };
}

function upsert(
  outer: Scope,
  target: WriteTarget,
  rows: NewRows,
  { infer, targetList, whereClause, location }: OnConflictClause,
): Change {
  if (!infer) {
    throw new PgError(
      SqlState.syntaxError,
      "ON CONFLICT DO UPDATE requires inference specification or constraint name",
      {
        hint: "For example, ON CONFLICT (column_name).",
        location,
      },
    );
  }
  const { relation, alias } = target;
  const key = required(arbiters(outer, target, infer)[0]);
  const proposed = outer.level.newName("t");
  const excluded = {
    name: "excluded",
    columns: visibleColumns(target.present(tableSource(relation, proposed)).source),
  };
  const scope = outer.with({ sources: [target.source, excluded], clause: { name: "WHERE" } });
  const values = resolveSet(scope, target, targetList);
  const condition = whereClause ? ` AND ${resolveFilter(scope, whereClause, "WHERE")}` : "";

  const twice = raise(SqlState.cardinalityViolation, "ON CONFLICT DO UPDATE command cannot affect row a second time");
  const once = `CASE WHEN ${hasNull(key)} OR count(*) OVER (PARTITION BY ${key.parts.join(", ")}) = 1 THEN true ELSE ${twice} END`;
  const { source, on } = matchRows(
    target,
    rows.single ? rows.sql : `SELECT * FROM (${numbered(rows)}) QUALIFY ${once}`,
    key,
    proposed,
  );
  const inserted = wholeRow(relation, proposed);
  const merge = [
    `MERGE INTO ${relation.sql} AS ${alias} USING ${source} ON ${on}`,
    `WHEN MATCHED${condition} THEN UPDATE SET ${printSet(values)}`,
    `WHEN NOT MATCHED THEN INSERT (${printColumns(inserted.keys())}) VALUES (${[...inserted.values()].join(", ")})`,
  ];
  return {
    command: "INSERT",
    target,
    direct: hasGenerated(relation) ? undefined : merge.join(" "),
    rows: `FROM ${source} LEFT JOIN ${relation.sql} AS ${alias} ON ${on}`,
    order: rows.single ? undefined : `${proposed}.${ORDINAL}`,
    others: [],
    actions: [
      { kind: "insert", values: inserted, condition: `${alias}.rowid IS NULL` },
      { kind: "update", values, condition: `true${condition}` },
    ],
  };
}
