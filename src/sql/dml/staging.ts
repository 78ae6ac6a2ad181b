/**
 * A change that DuckDB has no one statement for. Its rows go into a temporary table first, with their new values;
 * the result is read from there, and only then is the target written. So every part of the statement reads the
 * database as it was before, as in PostgreSQL. The columns that stand beside the table's have the server's reserved prefix.
 */

import type { Node } from "@pgsql/types";
import { SqlState } from "../../errors.js";
import { T } from "../../types/index.js";
import { raise } from "../expr.js";
import type { Write } from "../plan.js";
import type { Scope } from "../resolve/scope.js";
import { carry, type From, type Source, storedName, tableSource } from "../resolve/source.js";
import { unsupported } from "../resolve/values.js";
import type { Column, Relation } from "../schema.js";
import { bodyOf, tagOf } from "../tree/nodes.js";
import { defaultOf, findTargetColumn } from "./assignments.js";
import {
  type Action,
  type Change,
  hasRowid,
  insertionOf,
  storedColumns,
  tableColumns,
  updateByRowid,
  withGenerated,
} from "./change.js";

const stagedForms = new WeakMap<Node, Node>();

/** The same statement, marked to be staged. It is the same tree each time, so its plan is cached. */
export function staged(node: Node): Node {
  const form = stagedForms.get(node) ?? ({ [tagOf(node)]: { ...bodyOf(node), staged: true } } as unknown as Node);
  stagedForms.set(node, form);
  return form;
}

export function isStaged(node: Node): boolean {
  return "staged" in bodyOf(node);
}

/** The columns that an update assigns, or computes anew. */
function updatedColumns({ target, actions }: Change): Column[] {
  const assigned = (column: Column): boolean =>
    actions.some((action) => action.kind === "update" && action.values.has(column));
  return storedColumns(target.relation).filter((column) => column.generatedSql !== undefined || assigned(column));
}

export function listWrites(change: Change): Write[] {
  const { relation } = change.target;
  const present = (["delete", "update", "insert"] as const).filter((kind) =>
    change.actions.some((action) => action.kind === kind),
  );
  return present.map((operation) => ({
    relation,
    operation,
    columns: operation === "update" ? updatedColumns(change).map(({ name }) => name) : undefined,
  }));
}

/** Whether rows that a foreign key points at may go or change. */
export function touchesReferences({ relation: { referencedColumns = [] }, operation, columns = [] }: Write): boolean {
  return operation === "delete"
    ? referencedColumns.length > 0
    : columns.some((name) => referencedColumns.includes(name));
}

/** Adds the steps to the statement's plan. Gives the changed rows, as RETURNING sees them. */
export function stage(scope: Scope, change: Change, prefix: string): From {
  const { compilation } = scope;
  const { relation, present } = change.target;
  const alias = scope.level.newName("t");
  const others = carry(scope, change.others, alias, "__duckgres_");
  const table = compilation.temporaryTable(prefix + stagedRows(change, others.list, compilation.writes));
  const { source, filters } = present(withXmax(change, tableSource(relation, alias), alias));
  for (const { view, sql } of change.command === "DELETE" ? [] : filters.filter(({ checked }) => checked)) {
    const violation = raise(SqlState.withCheckOptionViolation, `new row violates check option for view "${view}"`);
    compilation.before.push(
      `SELECT bool_and(CASE WHEN ${sql} THEN true ELSE ${violation} END) FROM ${table} AS ${alias}`,
    );
  }
  for (const write of listWrites(change)) {
    const numbers = change.actions.flatMap(({ kind }, index) => (kind === write.operation ? index : []));
    const rows = `(SELECT * FROM ${table} WHERE __duckgres_action IN (${numbers.join(", ")})) AS q`;
    const sql = applyWrite(change, write, rows);
    compilation.after.push(sql);
    const transition = touchesReferences(write)
      ? compilation.temporaryTable(transitionRows(relation, rows), "kept")
      : undefined;
    compilation.writes.push({ ...write, transition, staged: { sql, rowids: `SELECT __duckgres_row FROM ${rows}` } });
  }
  return {
    sql: `${table} AS ${alias}`,
    sources: [source, ...others.sources],
  };
}

function onlyInserts({ command, actions }: Change): boolean {
  return command === "INSERT" && actions.length === 1;
}

/** `RETURNING xmax = 0` is how clients tell the rows that an upsert inserted. No transaction has a number to give. */
function withXmax(change: Change, source: Source, alias: string): Source {
  if (change.command !== "INSERT" || source.columns.some(({ name }) => name === "xmax")) return source;
  const updated = onlyInserts(change) ? "false" : `${alias}.__duckgres_row IS NOT NULL`;
  const xmax = { name: "xmax", value: { sql: `CAST(${updated} AS UINTEGER)`, type: T.xid }, hidden: true };
  return { ...source, columns: [...source.columns, xmax] };
}

function referenced(relation: Relation): Column[] {
  return (relation.referencedColumns ?? []).map((name) => findTargetColumn(relation, { name }));
}

function stagedRows(change: Change, carried: readonly string[], earlier: readonly Write[]): string {
  const { target, actions, order } = change;
  const { relation, alias } = target;
  const readsTarget = !onlyInserts(change);
  if (readsTarget && !hasRowid(relation)) {
    throw unsupported(`this form of ${change.command} on a table with a column named rowid`);
  }
  const current = (column: Column): string => `CAST(${alias}.${storedName(column)} AS ${column.type.duckdb})`;
  const newValue = (action: Action, column: Column): string => {
    if (action.kind === "insert") return action.values.get(column) ?? defaultOf(column);
    return (action.kind === "update" && action.values.get(column)) || current(column);
  };
  const list = [
    `${choose(actions, ({ kind }, index) => (kind === "nothing" ? "NULL" : String(index)))} AS __duckgres_action`,
    ...tableColumns(relation).map(
      (column) => `${choose(actions, (action) => newValue(action, column))} AS ${storedName(column)}`,
    ),
    ...(readsTarget
      ? [
          `${alias}.rowid AS __duckgres_row`,
          ...referenced(relation).map((column, index) => `${current(column)} AS __duckgres_old_${index}`),
        ]
      : []),
    ...(order ? [`${order} AS __duckgres_order`] : []),
    ...carried,
  ];
  const rows = withGenerated(
    relation,
    `SELECT * FROM (SELECT ${list.join(", ")} ${change.rows}) WHERE __duckgres_action IS NOT NULL${readsTarget ? notChangedBy(earlier, change) : ""}`,
  );
  return `SELECT * FROM (${rows})${oncePerRow(change)}${order ? " ORDER BY __duckgres_order" : ""}`;
}

function choose(actions: readonly Action[], value: (action: Action, index: number) => string): string {
  const [first] = actions;
  if (first && first.condition === undefined) return value(first, 0);
  return `CASE ${actions.map((action, index) => `WHEN ${action.condition} THEN ${value(action, index)}`).join(" ")} END`;
}

function secondTime(command: Change["command"]): string {
  const name = command === "INSERT" ? "ON CONFLICT DO UPDATE" : command;
  return raise(SqlState.cardinalityViolation, `${name} command cannot affect row a second time`);
}

/** A row that an earlier part of the statement has changed is passed over by UPDATE and DELETE, and fails the others. */
function notChangedBy(earlier: readonly Write[], { target, command }: Change): string {
  const changed = earlier.flatMap(({ relation, operation, staged }) =>
    relation.oid === target.relation.oid && operation !== "insert" && staged ? staged.rowids : [],
  );
  if (changed.length === 0) return "";
  const taken =
    command === "UPDATE" || command === "DELETE"
      ? "false"
      : `CASE WHEN __duckgres_action IS NOT NULL THEN ${secondTime(command)} END`;
  return ` AND CASE WHEN __duckgres_row IN (${changed.join(" UNION ALL ")}) THEN ${taken} ELSE true END`;
}

/** A join can give one target row many times. UPDATE and DELETE then take any one, and MERGE fails. */
function oncePerRow({ command, others }: Change): string {
  if (command !== "MERGE")
    return others.length > 0 ? " QUALIFY row_number() OVER (PARTITION BY __duckgres_row) = 1" : "";
  return ` QUALIFY CASE WHEN __duckgres_row IS NULL OR count(*) OVER (PARTITION BY __duckgres_row) = 1 THEN true ELSE ${secondTime(command)} END`;
}

function applyWrite(change: Change, { relation, operation }: Write, rows: string): string {
  switch (operation) {
    case "insert":
      return `INSERT INTO ${relation.sql} ${insertionOf(relation, rows)}`;
    case "update":
      return updateByRowid(relation, updatedColumns(change), rows);
    case "delete":
      return `DELETE FROM ${relation.sql} AS target USING ${rows} WHERE target.rowid = q.__duckgres_row`;
  }
}

function transitionRows(relation: Relation, rows: string): string {
  const pairs = referenced(relation).map(
    (column, index) => `__duckgres_old_${index} AS old_${index}, ${storedName(column)} AS new_${index}`,
  );
  return `SELECT ${pairs.join(", ")} FROM ${rows}`;
}
