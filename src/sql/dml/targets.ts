/** The table that a statement writes, which it may name through views. */

import type { InsertStmt, RangeVar, ResTarget } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { settle } from "../resolve/coerce.js";
import { resolveFilter } from "../resolve/conditionals.js";
import { findRelation } from "../resolve/from-tables.js";
import type { Scope } from "../resolve/scope.js";
import { type Source, storedSource, withAlias } from "../resolve/source.js";
import { listTargets } from "../resolve/targets.js";
import type { Column, Relation } from "../schema.js";
import { items, required, unwrap, unwrapAll } from "../tree/nodes.js";
import { findTargetColumn } from "./assignments.js";
import type { Change, Presented, WriteTarget } from "./change.js";
import { NO_UPDATABLE_COLUMNS, type SimpleView, simpleView } from "./updatable.js";

type Command = Change["command"];

const VERBS = { INSERT: "insert into", UPDATE: "update", DELETE: "delete from", MERGE: "merge into" } as const;

/** The views on the way to the table, from the one that the statement names inward. */
function viewsOf(scope: Scope, named: Relation, command: Command): SimpleView[] {
  if (named.kind !== "view") return [];
  if (command === "MERGE") {
    const detail = "This operation is not supported for views.";
    throw new PgError(SqlState.featureNotSupported, `cannot execute MERGE on relation "${named.name}"`, { detail });
  }
  const simple = simpleView(scope.environment, named);
  if (typeof simple === "object" && (command === "DELETE" || simple.origins.some(Boolean))) {
    scope.compilation.dependOn("relation", simple.base.oid);
    return [simple, ...viewsOf(scope, simple.base, command)];
  }
  throw new PgError(SqlState.objectNotInPrerequisiteState, `cannot ${VERBS[command]} view "${named.name}"`, {
    detail: typeof simple === "string" ? simple : NO_UPDATABLE_COLUMNS,
    hint: "Write to the tables that the view reads.",
  });
}

export function resolveTarget(scope: Scope, range: RangeVar, command: Command): WriteTarget {
  const named = findRelation(scope, range);
  const views = viewsOf(scope, named, command);
  const relation = withViewDefaults(views.at(-1)?.base ?? named, views, command);
  const { name, kind } = relation;
  if (kind === "catalog") throw new PgError(SqlState.insufficientPrivilege, `permission denied for table ${name}`);
  if (kind !== "table") {
    const word = kind === "sequence" ? kind : "materialized view";
    throw new PgError(SqlState.wrongObjectType, `cannot change ${word} "${name}"`);
  }
  const present = (rows: Source): Presented => {
    const { source, filters } = throughViews(scope, views, rows);
    return { source: withAlias(source, range.alias), filters };
  };
  const column = (item: ResTarget) => {
    const { name } = baseColumn(views, findTargetColumn(named, item), command);
    return findTargetColumn(relation, { name });
  };
  const alias = scope.level.newName("t");
  return { relation, named, alias, ...present(storedSource(relation, alias)), present, column };
}

/** To an INSERT, the default of the outermost view that has one counts. An UPDATE knows only those of the view it names. */
function withViewDefaults(table: Relation, views: readonly SimpleView[], command: Command): Relation {
  if (views.length === 0 || command === "DELETE") return table;
  const defaults = new Map<number, string | undefined>();
  for (const [depth, { view }] of views.entries()) {
    for (const column of view.columns) {
      const counts = command === "UPDATE" ? isWritable(views.slice(depth), column) : column.defaultSql !== undefined;
      if (!counts) continue;
      const base = baseColumn(views.slice(depth), column, command);
      if (!defaults.has(base.number)) defaults.set(base.number, column.defaultSql);
    }
  }
  const own = (column: Column) =>
    defaults.has(column.number) ? { ...column, defaultSql: defaults.get(column.number) } : column;
  return { ...table, columns: table.columns.map(own) };
}

function isWritable([first, ...inner]: readonly SimpleView[], column: Column): boolean {
  const origin = first?.origins[column.number - 1];
  return !first || (origin !== undefined && isWritable(inner, origin));
}

function baseColumn(views: readonly SimpleView[], named: Column, command: Command): Column {
  return views.reduce((column, { view, origins }) => {
    const origin = origins[column.number - 1];
    if (origin) return origin;
    const message = `cannot ${VERBS[command]} column "${column.name}" of view "${view.name}"`;
    throw new PgError(SqlState.featureNotSupported, message, {
      detail: "View columns that are not columns of their base relation are not updatable.",
    });
  }, named);
}

/** The table's rows as the outermost view shows them. A view sees none of the statement's names. */
function throughViews(
  outer: Scope,
  [first, ...inner]: readonly SimpleView[],
  rows: Source,
  cascaded = false,
): Presented {
  if (!first) return { source: rows, filters: [] };
  const { view, select, range } = first;
  const below = throughViews(outer, inner, rows, cascaded || view.checkOption === "cascaded");
  const sources = [withAlias(below.source, range.alias)];
  const scope = outer.with({
    parent: undefined,
    sources,
    outOfReach: [],
    commonTables: new Map(),
    clause: { name: "WHERE" },
  });
  const columns = listTargets(scope, select.targetList).map((target, index) => {
    const { name, number } = required(view.columns[index]);
    const { sql, type, volatile } = settle(scope, target.resolve(scope));
    return { name, value: { sql, type, volatile }, origin: { tableOid: view.oid, columnNumber: number } };
  });
  const checked = cascaded || view.checkOption !== undefined;
  const own = select.whereClause && {
    view: view.name,
    sql: resolveFilter(scope, select.whereClause, "WHERE"),
    checked,
  };
  return {
    source: { name: view.name, schema: view.schema, columns },
    filters: own ? [...below.filters, own] : below.filters,
  };
}

/** The list of an INSERT's columns, under the names that the table has for them. */
export function insertedColumns(
  scope: Scope,
  { named, relation, column }: WriteTarget,
  insert: InsertStmt,
): InsertStmt["cols"] {
  const select = unwrap(insert.selectStmt, "SelectStmt");
  if (named.oid === relation.oid || !select) return insert.cols;
  const row = select.valuesLists?.[0];
  const width = () => (row ? items(row) : scope.query(select, { keepUnknown: true }).columns).length;
  const listed = insert.cols
    ? unwrapAll(insert.cols, "ResTarget")
    : named.columns.slice(0, width()).map(({ name }) => ({ name }));
  return listed.map((item) => ({ ResTarget: { ...item, name: column(item).name } }));
}
