/** A whole SELECT, INSERT, UPDATE, DELETE or MERGE, with the writes in its WITH. */

import type { CommonTableExpr, Node, ReturningClause, WithClause } from "@pgsql/types";
import { heldAsText, REG_SEPARATOR, T } from "../types/index.js";
import type { ValueType } from "../types/model.js";
import type { Change } from "./dml/change.js";
import { resolveInsert } from "./dml/insert.js";
import { resolveMerge } from "./dml/merge.js";
import { isStaged, listWrites, stage, touchesReferences } from "./dml/staging.js";
import { resolveDelete, resolveUpdate } from "./dml/update-delete.js";
import { DuckDbSyntax } from "./duckdb-syntax.js";
import type { Expr } from "./expr.js";
import type { QueryPlan } from "./plan.js";
import { coerce, isObjectName, settle } from "./resolve/coerce.js";
import { define, mentions } from "./resolve/common-table.js";
import { hasSubquery } from "./resolve/evaluate-once.js";
import { widen } from "./resolve/extras.js";
import { outputs, project, type Query, type QueryColumn, selectList } from "./resolve/query.js";
import type { CommonTable, Scope } from "./resolve/scope.js";
import { type Source, tableSource } from "./resolve/source.js";
import { spellForClient } from "./resolve/spelling.js";
import { listTargets, outputColumn } from "./resolve/targets.js";
import { mapMembers } from "./resolve/values.js";
import { orderedTables, resolveCommonQuery, resolveWith, type With } from "./resolve/with.js";
import { bodyOf, required, tagOf, unwrap } from "./tree/nodes.js";

export interface Resolved {
  readonly command: QueryPlan["command"];
  readonly sql: string;
  readonly columns: readonly QueryColumn[] | null;
  readonly bounded?: boolean;
}

interface Clauses {
  readonly withClause?: WithClause;
  readonly returningClause?: ReturningClause;
}

export function resolveStatement(root: Scope, node: Node): Resolved {
  const { withClause }: Clauses = bodyOf(node);
  const writes = orderedTables(withClause).some(({ ctequery }) => !unwrap(ctequery, "SelectStmt"));
  if (!withClause || !writes) return resolveMain(resolveWith(root, withClause), node, isStaged(node));
  // PostgreSQL runs a write that nothing reads last, which decides who gets a row that two parts change.
  const tables = orderedTables(withClause);
  const results = new Map<CommonTableExpr, CommonTable>();
  const scope = stageWith(root, withClause, tablesRead(node, tables), results);
  const resolved = resolveMain({ scope, prefix: "" }, node, true);
  stageWith(root, withClause, tables, results);
  return resolved;
}

/** Those that the statement names, itself or through others. */
function tablesRead(node: Node, tables: readonly CommonTableExpr[]): CommonTableExpr[] {
  const readers = [{ [tagOf(node)]: { ...bodyOf(node), withClause: undefined } } as unknown as Node];
  const read: CommonTableExpr[] = [];
  for (const table of tables.toReversed()) {
    if (!readers.some((reader) => mentions(reader, table.ctename))) continue;
    read.unshift(table);
    readers.push(required(table.ctequery));
  }
  return read;
}

function resolveMain({ scope, prefix }: With, node: Node, mustStage: boolean): Resolved {
  const select = unwrap(node, "SelectStmt");
  if (!select) return resolveWrite({ scope, prefix }, node, mustStage, forClient);
  const query = widen(scope, scope.query({ ...select, withClause: undefined }));
  const { sql, columns, bounded } = project(
    query,
    outputs(query).map((value) => forClient(scope, value)),
  );
  return { command: "SELECT", sql: prefix + sql, columns, bounded };
}

function forClient(scope: Scope, value: Expr): Expr {
  return withObjectNames(scope, spellForClient(scope, value));
}

/** The reg* types are numbers until they leave the server. Then the text format needs the name, and the binary one the number. */
function withObjectNames(scope: Scope, value: Expr): Expr {
  const { sql, type } = value;
  if (!holdsObjectName(type)) return value;
  if (type.element || type.fields) return mapMembers(scope, value, (member) => withObjectNames(scope, member));
  const name = coerce(scope, value, T.text, "explicit").sql;
  return { sql: `(${name} || chr(${REG_SEPARATOR.charCodeAt(0)}) || ${sql})`, type: heldAsText(type) };
}

function holdsObjectName(type: ValueType): boolean {
  const { fields } = type.element ?? type;
  return !type.native && (isObjectName(type) || (fields ?? []).some((field) => holdsObjectName(field.type)));
}

/** Where a WITH writes, each of its queries is run once, into a temporary table. */
function stageWith(
  root: Scope,
  { recursive }: WithClause,
  tables: readonly CommonTableExpr[],
  results: Map<CommonTableExpr, CommonTable>,
): Scope {
  let scope = root;
  for (const table of tables) {
    const result = results.get(table) ?? stageTable(scope, table, recursive);
    results.set(table, result);
    scope = define(scope, table, result);
  }
  return scope;
}

function stageTable(scope: Scope, table: CommonTableExpr, recursive: boolean | undefined): CommonTable {
  const node = required(table.ctequery);
  if (unwrap(node, "SelectStmt")) {
    const { name, query } = resolveCommonQuery(scope, table, recursive);
    const sql = scope.compilation.temporaryTable(`WITH RECURSIVE ${name} AS (${query.sql}) SELECT * FROM ${name}`);
    return { sql, columns: query.columns };
  }
  const { withClause }: Clauses = bodyOf(node);
  const { sql, columns } = resolveWrite(resolveWith(scope.nested(), withClause), node, true, (_, value) => value);
  return { sql: columns ? scope.compilation.temporaryTable(sql) : "", columns };
}

function resolveChange(scope: Scope, node: Node): Change {
  if ("InsertStmt" in node) return resolveInsert(scope, node.InsertStmt);
  if ("UpdateStmt" in node) return resolveUpdate(scope, node.UpdateStmt);
  if ("DeleteStmt" in node) return resolveDelete(scope, node.DeleteStmt);
  return resolveMerge(scope, required(unwrap(node, "MergeStmt")));
}

type Finish = (scope: Scope, value: Expr) => Expr;

function resolveWrite({ scope, prefix }: With, node: Node, mustStage: boolean, finish: Finish): Resolved {
  const change = resolveChange(scope, node);
  const { command, target, direct } = change;
  const { returningClause }: Clauses = bodyOf(node);
  const returning = (sources: readonly Source[]): Query | undefined =>
    returningClause && resolveReturning(scope.with({ sources }), returningClause, finish);
  // The engine knows more of a table outside the catalog than the resolver can: its keys and its defaults.
  const foreign = target.relation.oid === 0;

  const writes = listWrites(change);
  // DuckDB's RETURNING sees the target's columns alone, takes no subquery, and gives a MERGE's rows in any order.
  const returnsDirectly = !returningClause || !(target.relation.inLake || change.others.length > 0 || change.order);
  const checksRows = command !== "DELETE" && target.filters.some(({ checked }) => checked);
  if (direct && !mustStage && !checksRows && returnsDirectly && !writes.some(touchesReferences)) {
    const list = returningClause && returning([target.present(tableSource(target.relation, undefined)).source]);
    if (!list || !hasSubquery(list.sql)) {
      scope.compilation.writes.push(...writes);
      return { command, sql: prefix + direct + (list ? ` RETURNING ${list.sql}` : ""), columns: list?.columns ?? null };
    }
  }
  if (foreign) throw new DuckDbSyntax("write to an attached database");
  const rows = stage(scope, change, prefix);
  const list = returning(rows.sources);
  return {
    command,
    sql: `${prefix}SELECT ${list?.sql ?? "count(*)"} FROM ${rows.sql}`,
    columns: list?.columns ?? null,
  };
}

/** Its `sql` is a select list. */
function resolveReturning(outer: Scope, { exprs }: ReturningClause, finish: Finish): Query {
  const scope = outer.with({ clause: { name: "RETURNING" } });
  const targets = listTargets(scope, exprs);
  const values = targets.map((target) => finish(scope, settle(scope, target.resolve(scope))));
  return {
    sql: selectList(values.map(({ sql }) => sql)),
    columns: targets.map((target, index) => outputColumn(target, required(values[index]))),
  };
}
