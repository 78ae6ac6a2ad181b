import type { Constraint, Node } from "@pgsql/types";
import {
  type ColumnDef,
  type ConstraintDef,
  type ForeignKeyDef,
  type IndexDef,
  type KeyDef,
  type ReferentialAction,
  type TableDef,
  TEMP_SCHEMA,
} from "../../catalog/model.js";
import { chooseName, uniqueIndexOn } from "../../catalog/store/index.js";
import { PgError, SqlState } from "../../errors.js";
import { names, required } from "../../sql/tree/nodes.js";
import { T, type ValueType } from "../../types/index.js";
import { type DdlContext, unsupported } from "../context.js";
import { columnAt, constraintOf, duplicateRelation, findColumn, getTarget, nameOfRange } from "../lookup.js";
import { storageOptions } from "../options.js";
import { defineExpression } from "../text/expressions.js";
import { chooseIndexName, keyOf, relationNameTaken, warnNotEnforced, withIndex } from "./indexes.js";
import { inLake } from "./storage-sql.js";

export function duplicateConstraint(table: TableDef, name: string): PgError {
  return new PgError(SqlState.duplicateObject, `constraint "${name}" for relation "${table.name}" already exists`);
}

export function missingConstraint(table: TableDef, name: string): PgError {
  return new PgError(SqlState.undefinedObject, `constraint "${name}" of relation "${table.name}" does not exist`);
}

export function withConstraint(context: DdlContext, table: TableDef, constraint: ConstraintDef): TableDef {
  if (table.constraints.some(({ name }) => name === constraint.name)) throw duplicateConstraint(table, constraint.name);
  if (inLake(context.snapshot, table)) warnNotEnforced(context, table, "constraint", constraint.name);
  return { ...table, constraints: [...table.constraints, constraint] };
}

/** Adds a table constraint to the definition alone. The caller checks the rows. */
export async function defineConstraint(context: DdlContext, table: TableDef, node: Constraint): Promise<TableDef> {
  if (node.without_overlaps || node.fk_with_period || (node.contype === "CONSTR_FOREIGN" && !node.is_enforced)) {
    throw unsupported("this form of constraint is", "It belongs to a later version of PostgreSQL than 15.");
  }
  switch (node.contype) {
    case "CONSTR_PRIMARY":
    case "CONSTR_UNIQUE":
      return defineKey(context, table, node);
    case "CONSTR_CHECK":
      return defineCheck(context, table, node);
    case "CONSTR_FOREIGN":
      return withConstraint(context, table, await defineForeignKey(context, table, node));
    case "CONSTR_EXCLUSION":
      throw unsupported("exclusion constraints are", "Use a UNIQUE constraint, or check for overlaps before writing.");
    default:
      throw unsupported("NOT NULL as a table constraint is", "Write NOT NULL after the column's type.");
  }
}

/** PostgreSQL avoids the names of all the constraints in the schema. */
export function constraintNameTaken(context: DdlContext, owner: Pick<TableDef, "oid" | "schema" | "constraints">) {
  const others = [...context.snapshot.objects.values()].flatMap((other) =>
    "constraints" in other && other.schema === owner.schema && other.oid !== owner.oid ? other.constraints : [],
  );
  return (name: string) => [...owner.constraints, ...others].some((constraint) => constraint.name === name);
}

function chooseConstraintName(context: DdlContext, table: TableDef, columns: readonly ColumnDef[], label: string) {
  return chooseName(table.name, columns.map(({ name }) => name).join("_"), label, constraintNameTaken(context, table));
}

async function defineCheck(context: DdlContext, table: TableDef, node: Constraint): Promise<TableDef> {
  const [expression] = await defineExpression(context, table, required(node.raw_expr), { kind: "check" });
  const { columns } = expression;
  const named = columns.length === 1 ? columns.map((number) => columnAt(table, number)) : [];
  const name = node.conname ?? chooseConstraintName(context, table, named, "check");
  const notValid = node.skip_validation;
  return withConstraint(context, table, { kind: "check", oid: context.newOid(), name, columns, expression, notValid });
}

function columnsNamed(table: TableDef, nodes: readonly Node[] | undefined, where: string): ColumnDef[] {
  return names(nodes).map((name) => {
    const column = findColumn(table, name);
    if (!column) throw new PgError(SqlState.undefinedColumn, `column "${name}" ${where} does not exist`);
    return column;
  });
}

function defineKey(context: DdlContext, table: TableDef, node: Constraint): TableDef {
  const primary = node.contype === "CONSTR_PRIMARY";
  if (node.indexname !== undefined) return keyUsingIndex(context, table, node, node.indexname);
  const columns = columnsNamed(table, node.keys, "named in key");
  const included = columnsNamed(table, node.including, "named in key");
  const twice = columns.find((column, index) => columns.indexOf(column) < index);
  if (twice) {
    const message = `column "${twice.name}" appears twice in ${primary ? "primary key" : "unique"} constraint`;
    throw new PgError(SqlState.duplicateColumn, message, { location: node.location });
  }
  const named = primary ? [] : [...columns, ...included].map(({ name }) => name);
  const name = node.conname ?? chooseIndexName(context, table, named, primary ? "pkey" : "key");
  if (relationNameTaken(context, table, name)) throw duplicateRelation(name);
  const index: IndexDef = {
    oid: context.newOid(),
    name,
    method: "btree",
    unique: true,
    nullsNotDistinct: node.nulls_not_distinct,
    keys: columns.map(keyOf),
    include: included.map(({ number }) => number),
    options: storageOptions(node.options),
  };
  return withKey(context, withIndex(context, table, index), index, primary, node);
}

function keyUsingIndex(context: DdlContext, table: TableDef, node: Constraint, indexName: string): TableDef {
  const index = table.indexes.find(({ name }) => name === indexName);
  if (!index) throw new PgError(SqlState.undefinedObject, `index "${indexName}" does not exist`);
  if (constraintOf(table, index)) {
    throw new PgError(
      SqlState.objectNotInPrerequisiteState,
      `index "${indexName}" is already associated with a constraint`,
    );
  }
  const faults: [unknown, string][] = [
    [!index.unique, `"${indexName}" is not a unique index`],
    [index.keys.some((key) => key.expression), `index "${indexName}" contains expressions`],
    [index.predicate, `"${indexName}" is a partial index`],
  ];
  const fault = faults.find(([present]) => present)?.[1];
  if (fault) {
    const detail = "Cannot create a primary key or unique constraint using such an index.";
    throw new PgError(SqlState.wrongObjectType, fault, { detail });
  }
  const renamed = { ...index, name: node.conname ?? indexName };
  if (renamed.name !== indexName) {
    if (relationNameTaken(context, table, renamed.name)) throw duplicateRelation(renamed.name);
    context.notice(`ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "${indexName}" to "${renamed.name}"`);
  }
  const indexes = table.indexes.map((other) => (other === index ? renamed : other));
  return withKey(context, { ...table, indexes }, renamed, node.contype === "CONSTR_PRIMARY", node);
}

/** Makes one of the table's unique indexes a constraint. */
export function withKey(
  context: DdlContext,
  table: TableDef,
  index: IndexDef,
  primary: boolean,
  node: Constraint = {},
) {
  if (primary && table.constraints.some(({ kind }) => kind === "primaryKey")) {
    const message = `multiple primary keys for table "${table.name}" are not allowed`;
    throw new PgError(SqlState.invalidTableDefinition, message, { location: node.location });
  }
  if (node.deferrable) {
    context.warn(`constraint "${index.name}" is checked immediately`, { detail: "Only foreign keys can be deferred." });
  }
  const key: KeyDef = {
    kind: primary ? "primaryKey" : "unique",
    oid: context.newOid(),
    name: index.name,
    columns: index.keys.map(({ column }) => column),
    indexOid: index.oid,
    deferrable: node.deferrable,
    initiallyDeferred: node.initdeferred,
  };
  const columns = table.columns.map((column) =>
    primary && !column.notNull && key.columns.includes(column.number) ? { ...column, notNull: true } : column,
  );
  return withConstraint(context, { ...table, columns }, key);
}

async function referencedTable(context: DdlContext, table: TableDef, node: Constraint): Promise<TableDef> {
  const found = await getTarget(context, nameOfRange(node.pktable));
  if (found.kind !== "table" || found.query) {
    throw new PgError(SqlState.wrongObjectType, `referenced relation "${found.name}" is not a table`);
  }
  const lifetime = (t: TableDef) => (t.schema === TEMP_SCHEMA ? "temporary" : t.unlogged ? "unlogged" : "permanent");
  const own = lifetime(table);
  const allowed = own === "unlogged" ? "permanent or unlogged" : own;
  if (!allowed.includes(lifetime(found))) {
    const message = `constraints on ${own} tables may reference only ${allowed} tables`;
    throw new PgError(SqlState.invalidTableDefinition, message);
  }
  if (found.oid === table.oid) return table;
  await context.lock(found, "ShareRowExclusive");
  return found;
}

function referencedKey(parent: TableDef, node: Constraint): [ColumnDef[], IndexDef] {
  const primary = parent.constraints.find(({ kind }) => kind === "primaryKey");
  if (!node.pk_attrs && !primary) {
    throw new PgError(SqlState.undefinedObject, `there is no primary key for referenced table "${parent.name}"`);
  }
  const columns = node.pk_attrs
    ? columnsNamed(parent, node.pk_attrs, "referenced in foreign key constraint")
    : (primary?.columns ?? []).map((number) => columnAt(parent, number));
  if (new Set(columns).size < columns.length) {
    throw new PgError(SqlState.invalidForeignKey, "foreign key referenced-columns list must not contain duplicates");
  }
  const index = uniqueIndexOn(
    parent,
    columns.map(({ number }) => number),
  );
  if (index) return [columns, index];
  const message = `there is no unique constraint matching given keys for referenced table "${parent.name}"`;
  throw new PgError(SqlState.invalidForeignKey, message);
}

/** A number compares with a key of its own rank or a higher one, as it can be cast to that without being asked. */
const NUMBER_RANKS = [[T.int2, T.int4, T.int8], [T.numeric], [T.float4, T.float8]];

function comparable(child: ValueType, parent: ValueType): boolean {
  const rank = (type: ValueType) => NUMBER_RANKS.findIndex((types) => types.some(({ pg }) => pg === type.pg));
  if (child.pg.oid === parent.pg.oid) return true;
  if (rank(child) >= 0) return rank(child) <= rank(parent);
  const isMoment = ({ pg }: ValueType) => [T.date.pg, T.timestamp.pg, T.timestamptz.pg].includes(pg);
  return (child.pg.category === "S" && parent.pg.category === "S") || (isMoment(child) && isMoment(parent));
}

export function requireComparable(table: TableDef, parent: TableDef, key: ForeignKeyDef): void {
  for (const [position, number] of key.columns.entries()) {
    const from = columnAt(table, number);
    const to = columnAt(parent, required(key.referencedColumns[position]));
    if (comparable(from.type, to.type)) continue;
    const types = `${from.type.pg.sqlName} and ${to.type.pg.sqlName}`;
    throw new PgError(SqlState.datatypeMismatch, `foreign key constraint "${key.name}" cannot be implemented`, {
      detail: `Key columns "${from.name}" and "${to.name}" are of incompatible types: ${types}.`,
    });
  }
}

async function defineForeignKey(context: DdlContext, table: TableDef, node: Constraint): Promise<ForeignKeyDef> {
  const parent = await referencedTable(context, table, node);
  const columns = columnsNamed(table, node.fk_attrs, "referenced in foreign key constraint");
  const cleared = columnsNamed(table, node.fk_del_set_cols, "referenced in foreign key constraint");
  const stray = cleared.find((column) => !columns.includes(column));
  if (stray) {
    const message = `column "${stray.name}" referenced in ON DELETE SET action must be part of foreign key`;
    throw new PgError(SqlState.invalidColumnReference, message);
  }
  const [referenced, index] = referencedKey(parent, node);
  if (columns.length !== referenced.length) {
    throw new PgError(
      SqlState.invalidForeignKey,
      "number of referencing and referenced columns for foreign key disagree",
    );
  }
  const key: ForeignKeyDef = {
    kind: "foreignKey",
    oid: context.newOid(),
    name: node.conname ?? chooseConstraintName(context, table, columns, "fkey"),
    columns: columns.map(({ number }) => number),
    referencedTable: parent.oid,
    referencedColumns: referenced.map(({ number }) => number),
    referencedIndex: index.oid,
    onUpdate: node.fk_upd_action as ReferentialAction,
    onDelete: node.fk_del_action as ReferentialAction,
    onDeleteColumns: cleared.length > 0 ? cleared.map(({ number }) => number) : undefined,
    matchFull: node.fk_matchtype === "f",
    deferrable: node.deferrable,
    initiallyDeferred: node.initdeferred,
    notValid: node.skip_validation,
  };
  const writes = "cnd".includes(key.onUpdate) ? "UPDATE" : "nd".includes(key.onDelete) ? "DELETE" : undefined;
  if (writes && columns.some(({ generated }) => generated)) {
    const message = `invalid ON ${writes} action for foreign key constraint containing generated column`;
    throw new PgError(SqlState.syntaxError, message);
  }
  requireComparable(table, parent, key);
  return key;
}
