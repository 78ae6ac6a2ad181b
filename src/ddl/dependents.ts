/** What else goes when something is dropped: PostgreSQL's `pg_depend`, worked out from the definitions. */

import type {
  ColumnDef,
  CompositeDef,
  ConstraintDef,
  DomainDef,
  Expression,
  IndexDef,
  SchemaObject,
  TableDef,
} from "../catalog/model.js";
import { identifier } from "../catalog/names/identifiers.js";
import { indexColumns, indexExpressions, isType } from "../catalog/store/index.js";
import { userTypeOid } from "../types/index.js";
import type { DdlContext } from "./context.js";
import { indexOf, search, wordFor } from "./lookup.js";
import { dependentsOf, readersOf } from "./recompile.js";

/** An object, a part of a table, a domain's check or a composite type's attribute. */
export type Item =
  | { readonly kind: "object"; readonly object: SchemaObject }
  | { readonly kind: "typePart"; readonly type: DomainDef | CompositeDef; readonly name: string }
  | { readonly kind: "column" | "default"; readonly table: TableDef; readonly column: ColumnDef }
  | { readonly kind: "constraint"; readonly table: TableDef; readonly constraint: ConstraintDef }
  | { readonly kind: "index"; readonly table: TableDef; readonly index: IndexDef };

interface Dependent {
  readonly item: Item;
  /** It goes without CASCADE. */
  readonly automatic?: boolean;
}

/** The object that the item is, or is a part of. */
export function ownerOf(item: Item): SchemaObject {
  return item.kind === "object" ? item.object : item.kind === "typePart" ? item.type : item.table;
}

export function itemKey(item: Item): string {
  switch (item.kind) {
    case "object":
      return String(item.object.oid);
    case "typePart":
      return `${item.type.oid} ${item.name}`;
    case "constraint":
      return String(item.constraint.oid);
    case "index":
      return String(item.index.oid);
    default:
      return `${item.table.oid} ${item.kind} ${item.column.number}`;
  }
}

const whole = (object: SchemaObject, automatic = false): Dependent => ({ item: { kind: "object", object }, automatic });

export function directDependents(context: DdlContext, item: Item): Dependent[] {
  switch (item.kind) {
    case "object":
      return ofObject(context, item.object);
    case "column":
      return ofColumn(context, item.table, item.column);
    case "constraint": {
      const { table, constraint } = item;
      const index = indexOf(table, constraint);
      const readers = constraint.kind === "primaryKey" ? readersOf(context, table.oid) : [];
      const grouping = readers.filter(({ query }) =>
        query?.dependencies.some((used) => used.oid === table.oid && used.onPrimaryKey),
      );
      return [
        ...grouping.map((reader) => whole(reader)),
        ...(index ? [{ item: { kind: "index", table, index }, automatic: true } as const] : []),
      ];
    }
    case "index":
      return context.snapshot
        .references(item.table.oid)
        .filter(({ constraint }) => constraint.referencedIndex === item.index.oid)
        .map((reference) => ({ item: { kind: "constraint", ...reference } }));
    case "default":
    case "typePart":
      return [];
  }
}

function ofObject(context: DdlContext, object: SchemaObject): Dependent[] {
  if (object.kind === "schema") {
    const members = [...context.snapshot.objects.values()].filter(
      (other) => other.kind !== "schema" && other.schema === object.name,
    );
    return members.map((member) => whole(member));
  }
  return dependentsOf(context, object.oid).flatMap((other) => {
    if (other.kind === "domain" || other.kind === "composite") return typePartsUsing(other, object.oid);
    if (other.kind !== "table" || other.query) return whole(other, other.kind === "sequence");
    return partsUsing(other, object.oid).map((item) => ({ item }));
  });
}

function names(expression: Expression | undefined, oid: number): boolean {
  return expression?.dependencies.some((used) => used.oid === oid) === true;
}

function typePartsUsing(type: DomainDef | CompositeDef, oid: number): Dependent[] {
  if (type.kind === "domain" && (userTypeOid(type.base) === oid || names(type.default, oid))) return [whole(type)];
  const parts =
    type.kind === "domain"
      ? type.constraints.filter(({ expression }) => names(expression, oid))
      : type.columns.filter((column) => userTypeOid(column.type) === oid);
  return parts.map(({ name }) => ({ item: { kind: "typePart", type, name } }));
}

function partsUsing(table: TableDef, oid: number): Item[] {
  const uses = (expression: Expression | undefined) => names(expression, oid);
  const columns = table.columns.flatMap((column): Item | [] => {
    if (userTypeOid(column.type) === oid) return { kind: "column", table, column };
    return uses(column.default) ? { kind: column.generated ? "column" : "default", table, column } : [];
  });
  const constraints = table.constraints.filter((constraint) =>
    constraint.kind === "check"
      ? uses(constraint.expression)
      : constraint.kind === "foreignKey" && constraint.referencedTable === oid,
  );
  return [
    ...columns,
    ...constraints.map((constraint) => ({ kind: "constraint", table, constraint }) as const),
    ...table.indexes
      .filter((index) => indexExpressions(index).some(uses))
      .map((index) => ({ kind: "index", table, index }) as const),
  ];
}

function ofColumn(context: DdlContext, table: TableDef, { number }: ColumnDef): Dependent[] {
  const others = dependentsOf(context, table.oid).flatMap((other) => {
    if (other.kind === "sequence") return other.ownedBy?.column === number ? whole(other, true) : [];
    const used = other.kind === "view" || other.kind === "table" ? other.query?.dependencies : undefined;
    return used?.some(({ oid, columns }) => oid === table.oid && columns.includes(number)) ? whole(other) : [];
  });
  const references = context.snapshot
    .references(table.oid)
    .filter(({ constraint }) => constraint.referencedColumns.includes(number));
  const indexes = table.indexes.filter((index) => indexColumns(index).includes(number));
  const constraints = table.constraints.filter(
    (constraint) =>
      constraint.columns.includes(number) || indexes.some((index) => index === indexOf(table, constraint)),
  );
  const generated = table.columns.filter((column) => column.generated && column.default?.columns.includes(number));
  return [
    ...others,
    ...references.map((reference) => ({ item: { kind: "constraint", ...reference } }) as const),
    ...generated.map((column) => ({ item: { kind: "column", table, column } }) as const),
    ...constraints.map((constraint) => ({ item: { kind: "constraint", table, constraint }, automatic: true }) as const),
    ...indexes.map((index) => ({ item: { kind: "index", table, index }, automatic: true }) as const),
  ];
}

/** As messages name it: `constraint orders_pkey on table sales.orders`. */
export function describeItem(context: DdlContext, item: Item): string {
  if (item.kind === "object") return describeObject(context, item.object);
  if (item.kind === "typePart") {
    const { type, name } = item;
    return type.kind === "domain"
      ? `constraint ${name}`
      : `column ${name} of composite ${describeObject(context, type)}`;
  }
  const table = describeObject(context, item.table);
  switch (item.kind) {
    case "column":
      return `column ${item.column.name} of ${table}`;
    case "default":
      return `default value for column ${item.column.name} of ${table}`;
    case "constraint":
      return `constraint ${item.constraint.name} on ${table}`;
    case "index":
      return `index ${visibleName(context, item.table.schema, item.index.name)}`;
  }
}

function describeObject(context: DdlContext, object: SchemaObject): string {
  if (object.kind === "schema") return `schema ${object.name}`;
  const name = visibleName(context, object.schema, object.name);
  if (object.kind === "routine") return `function ${name}(${object.parameters.map(({ type }) => type.pg.sqlName)})`;
  return `${isType(object) ? "type" : wordFor(object)} ${name}`;
}

function visibleName(context: DdlContext, schema: string, name: string): string {
  const onPath = search(context, { name }, (candidate) => (candidate === schema ? true : undefined));
  return onPath ? identifier(name) : `${identifier(schema)}.${identifier(name)}`;
}
