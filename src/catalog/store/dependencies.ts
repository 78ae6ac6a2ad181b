import type { Dependency } from "../../sql/plan.js";
import { userTypeOid, type ValueType } from "../../types/index.js";
import { derived } from "../lazy.js";
import {
  type ColumnDef,
  type Expression,
  type IndexDef,
  type SchemaObject,
  type Snapshot,
  type TableDef,
  TEMP_SCHEMA,
} from "../model.js";

export function indexExpressions(index: IndexDef): Expression[] {
  return [...index.keys.flatMap((key) => key.expression ?? []), ...(index.predicate ? [index.predicate] : [])];
}

/** The numbers of all the columns that an index reads. */
export function indexColumns(index: IndexDef): number[] {
  const computed = indexExpressions(index).flatMap((expression) => expression.columns);
  return [...index.keys.flatMap((key) => key.column || []), ...index.include, ...computed];
}

export function expressionsOf(table: TableDef): Expression[] {
  return [
    ...table.columns.flatMap((column) => column.default ?? []),
    ...table.constraints.flatMap((constraint) => (constraint.kind === "check" ? constraint.expression : [])),
    ...table.indexes.flatMap(indexExpressions),
  ];
}

/** The columns that an enforced foreign key points at, in the order that a `Write`'s transition table has them. */
export function referencedColumns(snapshot: Snapshot, table: TableDef): ColumnDef[] {
  if (snapshot.lake && table.schema !== TEMP_SCHEMA) return [];
  const keys = snapshot.references(table.oid).filter(({ constraint }) => !constraint.inEngine);
  return table.columns.filter(({ number }) =>
    keys.some(({ constraint }) => constraint.referencedColumns.includes(number)),
  );
}

/** Those, then the columns of the table's own foreign keys: knowing what an update made of them spares a scan. */
export function watchedColumns(snapshot: Snapshot, table: TableDef): ColumnDef[] {
  if (snapshot.lake && table.schema !== TEMP_SCHEMA) return [];
  const own = table.constraints.flatMap((key) => (key.kind === "foreignKey" && !key.inEngine ? key.columns : []));
  return [
    ...new Set([...referencedColumns(snapshot, table), ...table.columns.filter(({ number }) => own.includes(number))]),
  ];
}

/** The OIDs of the objects that some part of this one names. Its schema and the built-in objects are not told apart. */
export const needs = derived((object: SchemaObject): ReadonlySet<number> => new Set(neededOids(object)));

function neededOids(object: SchemaObject): number[] {
  const named = (dependencies: readonly Dependency[] = []) => dependencies.map(({ oid }) => oid);
  const types = (typed: readonly { readonly type: ValueType }[]) =>
    typed.flatMap(({ type }) => userTypeOid(type) ?? []);
  switch (object.kind) {
    case "table":
      return [
        ...types(object.columns),
        ...named(object.query?.dependencies),
        ...expressionsOf(object).flatMap((expression) => named(expression.dependencies)),
        ...object.constraints.flatMap((key) => (key.kind === "foreignKey" ? key.referencedTable : [])),
      ];
    case "view":
      return [
        ...types(object.columns),
        ...named(
          [object.query, ...object.columns.flatMap((column) => column.default ?? [])].flatMap(
            ({ dependencies }) => dependencies,
          ),
        ),
      ];
    case "routine":
      return types([...object.parameters, { type: object.returns }, ...(object.returns.fields ?? [])]);
    case "domain": {
      const expressions = [
        ...(object.default ? [object.default] : []),
        ...object.constraints.map((check) => check.expression),
      ];
      return [
        ...types([{ type: object.base }]),
        ...expressions.flatMap((expression) => named(expression.dependencies)),
      ];
    }
    case "composite":
      return types(object.columns);
    case "sequence":
      return object.ownedBy ? [object.ownedBy.table] : [];
    default:
      return [];
  }
}

/** Every OID that an object and its parts hold. */
export function oidsOf(object: SchemaObject): number[] {
  switch (object.kind) {
    case "table":
    case "view": {
      const parts = object.kind === "table" ? [...object.constraints, ...object.indexes] : [];
      const defaults = object.columns.flatMap((column) => column.default ?? []);
      const rule = object.query ? [object.query.ruleOid] : [];
      return [object.typeOid, object.arrayTypeOid, ...rule, ...[object, ...parts, ...defaults].map(({ oid }) => oid)];
    }
    case "enum":
      return [object.oid, object.arrayOid, ...object.labels.map(({ oid }) => oid)];
    case "domain":
      return [object.oid, object.arrayOid, ...object.constraints.map(({ oid }) => oid)];
    case "composite":
      return [object.oid, object.arrayOid, object.relationOid];
    case "sequence":
      return [object.oid, object.counter];
    default:
      return [object.oid];
  }
}
