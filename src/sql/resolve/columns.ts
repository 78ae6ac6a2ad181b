/** What a dotted name means: a column, a whole row, a member of a STRUCT, or a function's argument. */

import type { ColumnRef } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import type { Expr } from "../expr.js";
import { names, required, unwrap } from "../tree/nodes.js";
import { readKey } from "./group-stage.js";
import { isGroupKey, type Scope } from "./scope.js";
import { type Source, type SourceColumn, visibleColumns } from "./source.js";
import { choice } from "./spelling.js";
import { selectField } from "./subscripts.js";
import { isNested, isRecord, recordValue } from "./values.js";

/** A column, with the scope whose FROM gives it. */
export interface Found {
  readonly owner: Scope;
  readonly source: Source;
  readonly column: SourceColumn;
}

function* outward(scope: Scope): Generator<Scope> {
  for (let current: Scope | undefined = scope; current; current = current.parent) yield current;
}

export function columnsNamed(source: Source, name: string): SourceColumn[] {
  const exact = source.columns.filter((column) => column.name === name);
  if (exact.length > 0) return exact;
  const folded = name.toLowerCase();
  return source.columns.filter((column) => column.caseless && column.name.toLowerCase() === folded);
}

function only(found: readonly Found[], name: string): Found | undefined {
  if (found.length > 1) throw new PgError(SqlState.ambiguousColumn, `column reference "${name}" is ambiguous`);
  return found[0];
}

function inSource(owner: Scope, source: Source, name: string): Found[] {
  return columnsNamed(source, name).map((column) => ({ owner, source, column }));
}

/** Among the sources of this level alone. */
export function findLocalColumn(owner: Scope, name: string): Found | undefined {
  const sources = owner.sources.filter(({ qualifiedOnly }) => !qualifiedOnly);
  return only(
    sources.flatMap((source) => inSource(owner, source, name)),
    name,
  );
}

function findUnqualified(scope: Scope, name: string): Found | undefined {
  for (const owner of outward(scope)) {
    const found = findLocalColumn(owner, name);
    if (found) return found;
  }
  return undefined;
}

/** `parts` is the source's name, with its schema and database if they were written. */
export function findSource(scope: Scope, parts: readonly string[]): Omit<Found, "column"> | undefined {
  const [name, schema, database, ...more] = parts.toReversed();
  if (more.length > 0 || (database !== undefined && database !== scope.environment.database)) return undefined;
  for (const owner of outward(scope)) {
    const [source, other] = owner.sources.filter((each) => each.name === name && (!schema || each.schema === schema));
    if (other) throw new PgError(SqlState.ambiguousAlias, `table reference "${name}" is ambiguous`);
    if (source) return { owner, source };
  }
  return undefined;
}

export function findColumn(scope: Scope, parts: readonly string[]): Found | undefined {
  const name = required(parts.at(-1));
  if (parts.length === 1) return findUnqualified(scope, name);
  const found = findSource(scope, parts.slice(0, -1));
  return found && only(inSource(found.owner, found.source, name), name);
}

export function readColumn(scope: Scope, { owner, source, column }: Found, location?: number): Expr {
  const { level } = owner;
  const grouped = isGroupKey(scope, level, column.value);
  if (!grouped || scope.clause.readsRows) {
    scope.uses.push({
      level,
      column,
      table: source.name ?? column.table?.relation.name,
      location,
      inSubquery: level !== scope.level,
      grouped,
    });
  }
  if (column.table?.relation.oid)
    scope.compilation.dependOn("relation", column.table.relation.oid, column.origin?.columnNumber);
  scope.compilation.avoidVariable(column.value.sql);
  return grouped ? readKey(scope, level, column.value) : column.value;
}

export function isStar({ fields }: ColumnRef): boolean {
  return unwrap(fields?.at(-1), "A_Star") !== undefined;
}

export function resolveColumnRef(scope: Scope, reference: ColumnRef): Expr {
  const parts = names(reference.fields);
  const { location } = reference;
  if (isStar(reference)) return wholeRow(scope, requireSource(scope, parts), location);

  const found = findColumn(scope, parts);
  if (found) return readColumn(scope, found, location);
  const row = parts.length === 1 ? findSource(scope, parts) : undefined;
  const value = row
    ? wholeRow(scope, row, location)
    : (routineArgument(scope, parts) ?? structMember(scope, parts, location));
  if (value) return value;

  if (parts.length === 1) throw new PgError(SqlState.undefinedColumn, `column "${parts[0]}" does not exist`);
  requireSource(scope, parts.slice(0, -1));
  throw new PgError(SqlState.undefinedColumn, `column ${parts.slice(-2).join(".")} does not exist`);
}

export function requireSource(scope: Scope, parts: readonly string[]): Omit<Found, "column"> {
  const found = findSource(scope, parts);
  if (found) return found;
  const name = parts.at(-1);
  const all = [...outward(scope)].flatMap(({ sources, outOfReach }) => [...sources, ...outOfReach]);
  const near = all.find((source) => source.name === name || source.columns[0]?.table?.relation.name === name);
  if (!near) throw new PgError(SqlState.undefinedTable, `missing FROM-clause entry for table "${name}"`);
  throw new PgError(SqlState.undefinedTable, `invalid reference to FROM-clause entry for table "${name}"`, {
    hint:
      near.name === name
        ? `There is an entry for table "${name}", but it cannot be referenced from this part of the query.`
        : `Perhaps you meant to reference the table alias "${near.name}".`,
  });
}

function wholeRow(scope: Scope, { owner, source }: Omit<Found, "column">, location: number | undefined): Expr {
  const columns = visibleColumns(source);
  const values = columns.map((column) => readColumn(scope, { owner, source, column }, location));
  if (source.scalar) return required(values[0]);
  const { sql, type, members } = recordValue(values, columns.map(fieldName));
  if (!source.optional) return { sql, type, members, wholeRow: true };
  // A row that an outer join left out is NULL, not a row of NULLs.
  const present = isPresent(scope, source, values);
  return {
    ...choice(scope, [{ sql, type, members }], type, ([row]) => `(CASE WHEN ${present} THEN ${row} END)`),
    wholeRow: true,
  };
}

function isPresent(scope: Scope, source: Source, values: readonly Expr[]): string {
  const columns = visibleColumns(source);
  const table = columns[0]?.table;
  const neverEmpty =
    columns.every((column) => column.table === table) && table?.relation.columns.some(({ notNull }) => notNull);
  if (!neverEmpty) scope.compilation.require("rowMarks");
  const mark = neverEmpty ? undefined : source.columns.find(({ role }) => role === "mark");
  return (mark ? [mark.value] : values).map(({ sql }) => `${sql} IS NOT NULL`).join(" OR ");
}

/** A table's row has the table's type, whatever its columns are called in this query. */
function fieldName({ name, table, origin }: SourceColumn): string {
  return table?.relation.columns.find(({ number }) => number === origin?.columnNumber)?.name ?? name;
}

function routineArgument(scope: Scope, parts: readonly string[]): Expr | undefined {
  const { routine } = scope;
  if (!routine) return undefined;
  const [wanted, ...fields] = parts.length > 1 && parts[0] === routine.name ? parts.slice(1) : parts;
  const value = routine.args.find(({ name }) => name === wanted)?.value;
  if (!value || (fields.length > 0 && !isRecord(value.type))) return undefined;
  return fields.reduce((row, name) => selectField(scope, row, name), value);
}

/** DuckDB reads `s.field` and `t.s.field` without the parentheses that PostgreSQL needs. */
export function structMember(
  scope: Scope,
  parts: readonly string[],
  location?: number,
  whole = false,
): Expr | undefined {
  // A table's name hides a column's.
  const shortest = findSource(scope, parts.slice(0, 1)) ? 2 : 1;
  for (let length = whole ? parts.length : parts.length - 1; length >= shortest; length--) {
    const found = findColumn(scope, parts.slice(0, length));
    if (!found || !isNested(found.column.value.type)) continue;
    return parts
      .slice(length)
      .reduce((value, name) => selectField(scope, value, name), readColumn(scope, found, location));
  }
  return undefined;
}
