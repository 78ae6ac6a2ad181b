import type { InferClause, InsertStmt, OnConflictClause } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { raise } from "../expr.js";
import { resolveFilter } from "../resolve/conditionals.js";
import type { Scope } from "../resolve/scope.js";
import { storedName, tableSource, visibleColumns } from "../resolve/source.js";
import { unsupported } from "../resolve/values.js";
import type { Column, Key, Relation } from "../schema.js";
import { required, unwrapAll } from "../tree/nodes.js";
import { findTargetColumn, resolveSet } from "./assignments.js";
import {
  type Assignments,
  type Change,
  hasGenerated,
  printColumns,
  printSet,
  resolveTarget,
  tableColumns,
  type WriteTarget,
} from "./change.js";
import { type NewRows, resolveNewRows } from "./new-rows.js";

/** The place of a row in the statement's input. */
const ORDINAL = "__ordinal";

export function resolveInsert(scope: Scope, insert: InsertStmt): Change {
  const target = resolveTarget(scope, required(insert.relation), "INSERT");
  const rows = resolveNewRows(scope.with({ outOfReach: [target.source] }), target.relation, insert);
  const conflict = insert.onConflictClause;
  if (conflict?.action === "ONCONFLICT_UPDATE") return upsert(scope, target, rows, conflict);

  const { relation } = target;
  const keys = conflict ? arbiters(relation, conflict.infer) : [];
  const sql = keys.length > 0 ? withoutConflicts(relation, rows, keys) : rows.sql;
  const insertion = keys.length > 0 ? `(${printColumns(tableColumns(relation))}) ${sql}` : rows.insertion;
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

/** The keys whose violation is a conflict, each as its columns. */
function arbiters(relation: Relation, infer: InferClause | undefined): Column[][] {
  const columnsOf = ({ columns }: Key): Column[] => columns.map((name) => findTargetColumn(relation, { name }));
  if (!infer) return relation.keys.map(columnsOf);
  if (infer.conname !== undefined) {
    const key = relation.keys.find(({ name }) => name === infer.conname);
    if (key) return [columnsOf(key)];
    throw new PgError(
      SqlState.undefinedObject,
      `constraint "${infer.conname}" for table "${relation.name}" does not exist`,
    );
  }
  const wanted = unwrapAll(infer.indexElems, "IndexElem").map(({ name }) => {
    if (name === undefined) throw unsupported("ON CONFLICT with an expression");
    return findTargetColumn(relation, { name, location: infer.location });
  });
  const matches = (key: readonly Column[]): boolean =>
    key.every((column) => wanted.includes(column)) && wanted.every((column) => key.includes(column));
  const key = relation.keys.map(columnsOf).find(matches);
  if (key) return [key];
  throw new PgError(
    SqlState.invalidColumnReference,
    "there is no unique or exclusion constraint matching the ON CONFLICT specification",
  );
}

function sameKey(key: readonly Column[], left: string, right: string): string {
  return key.map((column) => `${left}.${storedName(column)} = ${right}.${storedName(column)}`).join(" AND ");
}

/** A key with a NULL in it conflicts with nothing. */
function hasNull(key: readonly Column[]): string {
  return `(${key.map((column) => `${storedName(column)} IS NULL`).join(" OR ")})`;
}

function numbered({ sql }: NewRows): string {
  return `SELECT *, row_number() OVER () AS ${ORDINAL} FROM (${sql})`;
}

/** DO NOTHING: the rows that conflict neither with the table nor with an earlier row of the statement. */
function withoutConflicts(relation: Relation, rows: NewRows, keys: readonly Column[][]): string {
  const joins = keys.map(
    (key, index) => ` ANTI JOIN ${relation.sql} AS k${index} ON ${sameKey(key, "q", `k${index}`)}`,
  );
  const fresh = (sql: string): string => `SELECT q.* FROM (${sql}) AS q${joins.join("")}`;
  if (rows.single) return fresh(rows.sql);

  const first = keys.map(
    (key) => `(${hasNull(key)} OR row_number() OVER (PARTITION BY ${printColumns(key)} ORDER BY ${ORDINAL}) = 1)`,
  );
  const beaten = keys.map(
    (key) => `(NOT ${hasNull(key)} AND bool_or(__kept) OVER (PARTITION BY ${printColumns(key)}))`,
  );
  // A row that conflicts only with a row that is itself dropped would need a pass for each link of the chain.
  const chained = raise(
    SqlState.featureNotSupported,
    "ON CONFLICT DO NOTHING cannot settle rows that conflict in a chain across several keys",
  );
  const marked = `SELECT *, ${first.join(" AND ")} AS __kept FROM (${fresh(numbered(rows))})`;
  const keep = `CASE WHEN __kept THEN true WHEN ${beaten.join(" OR ")} THEN false ELSE ${chained} END`;
  return `SELECT * EXCLUDE (${ORDINAL}, __kept) FROM (${marked}) QUALIFY ${keep} ORDER BY ${ORDINAL}`;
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
  const key = required(arbiters(relation, infer)[0]);
  const proposed = outer.level.newName("t");
  const excluded = { name: "excluded", columns: visibleColumns(tableSource(relation, proposed)) };
  const scope = outer.with({ sources: [target.source, excluded], clause: { name: "WHERE" } });
  const values = resolveSet(scope, target, targetList);
  const condition = whereClause ? ` AND ${resolveFilter(scope, whereClause, "WHERE")}` : "";

  const twice = raise(SqlState.cardinalityViolation, "ON CONFLICT DO UPDATE command cannot affect row a second time");
  const once = `CASE WHEN ${hasNull(key)} OR count(*) OVER (PARTITION BY ${printColumns(key)}) = 1 THEN true ELSE ${twice} END`;
  const source = `(${rows.single ? rows.sql : `SELECT * FROM (${numbered(rows)}) QUALIFY ${once}`}) AS ${proposed}`;
  const on = sameKey(key, alias, proposed);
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
