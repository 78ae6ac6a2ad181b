/** The text of `pg_get_indexdef` and `pg_get_constraintdef`, which clients parse. */

import { PgError, SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { derived } from "../lazy.js";
import { columnAt, entryOf, objectsOf } from "../members.js";
import type {
  ConstraintDef,
  ForeignKeyDef,
  IndexDef,
  IndexKey,
  KeyDef,
  RelationDef,
  Snapshot,
  TableDef,
} from "../model.js";
import { aliasOid, aliasText } from "../names/aliases.js";
import { identifier } from "../names/identifiers.js";
import { qualified, relations } from "../names/objects.js";
import { attributesOfRelation } from "../rows/attributes.js";
import { operatorClassOf } from "../rows/constraints.js";
import { collationOf } from "../rows/types.js";
import type { Scope } from "../scope.js";
import { columnName, printExpression } from "./sql-text.js";

const ACTIONS = { a: "", r: "RESTRICT", c: "CASCADE", n: "SET NULL", d: "SET DEFAULT" } as const;

/** A call, as opposed to an operator or a cast, needs no parentheses of its own in an index's key. */
const FUNCTION_CALL = /^[\w."]+\(.*\)$/s;

function words(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(" ");
}

function columnList(relation: RelationDef | undefined, numbers: readonly number[]): string {
  return `(${numbers.map((number) => columnName(relation, number)).join(", ")})`;
}

function storageOptions({ options = [] }: IndexDef): string | false {
  const printed = options.map((option) => {
    const [, name = option, value = ""] = /^(.*?)=(.*)$/s.exec(option) ?? [];
    return `${identifier(name)}=${identifier(value) === value ? value : quoteText(value)}`;
  });
  return printed.length > 0 && `WITH (${printed.join(", ")})`;
}

/** With a `column` from 1, only that column or expression. */
export function indexDefinition(scope: Scope, oid: number, column: number, pretty: boolean): string | undefined {
  const found = entryOf(scope.snapshot, oid, "index");
  if (!found) return undefined;
  const { table, index } = found;
  const keys = index.keys.map((key) => keyText(scope, table, key, pretty));
  if (column !== 0) return [...keys, ...index.include.map((number) => columnName(table, number))][column - 1] ?? "";
  return words(
    "CREATE",
    index.unique && "UNIQUE",
    `INDEX ${identifier(index.name)} ON`,
    pretty ? aliasText(scope, "regclass", table.oid) : qualified(table),
    `USING ${index.method}`,
    `(${index.keys.map((key, position) => words(keys[position], keyOptions(table, index, key))).join(", ")})`,
    index.include.length > 0 && `INCLUDE ${columnList(table, index.include)}`,
    index.nullsNotDistinct && "NULLS NOT DISTINCT",
    storageOptions(index),
    index.predicate && `WHERE ${printExpression(scope, index.predicate, pretty, table)}`,
  );
}

function keyText(scope: Scope, table: TableDef, { column, expression }: IndexKey, pretty: boolean): string {
  if (!expression) return columnName(table, column);
  const text = printExpression(scope, expression, pretty, table);
  return FUNCTION_CALL.test(printExpression(scope, expression, false, table)) ? text : `(${text})`;
}

function keyOptions(table: TableDef, index: IndexDef, key: IndexKey): string {
  const { collation, operatorClass, descending = false, nullsFirst = false } = key;
  return words(
    collation &&
      collationOf(key) !== collationOf(columnAt(table, key.column) ?? { type: key.type }) &&
      `COLLATE ${identifier(collation)}`,
    operatorClass && !operatorClassOf(index, key)?.opcdefault && identifier(operatorClass),
    descending && "DESC",
    nullsFirst !== descending && (nullsFirst ? "NULLS FIRST" : "NULLS LAST"),
  );
}

export function indexColumnProperty(scope: Scope, oid: number, column: number, property: string): boolean | undefined {
  const index = entryOf(scope.snapshot, oid, "index")?.index;
  const key = index?.keys[column - 1];
  if (!key) return undefined;
  const { descending = false, nullsFirst = false } = key;
  const orderable = index.method === "btree";
  const properties = new Map([
    ["orderable", orderable],
    ["asc", orderable && !descending],
    ["desc", descending],
    ["nulls_first", nullsFirst],
    ["nulls_last", orderable && !nullsFirst],
    ["distance_orderable", false],
    ["returnable", orderable || index.method === "spgist"],
    ["search_array", orderable],
    ["search_nulls", index.method !== "hash" && index.method !== "gin"],
  ]);
  return properties.get(property.toLowerCase());
}

export function constraintDefinition(scope: Scope, oid: number, pretty: boolean): string | undefined {
  const found = entryOf(scope.snapshot, oid, "constraint", "domainCheck");
  if (!found) return undefined;
  const { constraint } = found;
  return words(
    found.kind === "domainCheck"
      ? `CHECK (${printExpression(scope, found.constraint.expression, pretty)})`
      : constraintBody(scope, found.table, constraint, pretty),
    constraint.deferrable && "DEFERRABLE",
    constraint.initiallyDeferred && "INITIALLY DEFERRED",
    constraint.notValid && "NOT VALID",
  );
}

function constraintBody(scope: Scope, table: TableDef, constraint: ConstraintDef, pretty: boolean): string {
  switch (constraint.kind) {
    case "primaryKey":
    case "unique":
      return keyBody(table, constraint);
    case "check":
      return `CHECK (${printExpression(scope, constraint.expression, pretty, table)})`;
    case "foreignKey":
      return foreignKeyBody(scope, table, constraint);
  }
}

function keyBody(table: TableDef, key: KeyDef): string {
  const { include = [], nullsNotDistinct } = table.indexes.find(({ oid }) => oid === key.indexOid) ?? {};
  return words(
    key.kind === "primaryKey" ? "PRIMARY KEY" : "UNIQUE",
    nullsNotDistinct && "NULLS NOT DISTINCT",
    columnList(table, key.columns),
    include.length > 0 && `INCLUDE ${columnList(table, include)}`,
  );
}

function foreignKeyBody(scope: Scope, table: TableDef, key: ForeignKeyDef): string {
  const parent = entryOf(scope.snapshot, key.referencedTable, "table");
  return words(
    `FOREIGN KEY ${columnList(table, key.columns)} REFERENCES`,
    aliasText(scope, "regclass", key.referencedTable) + columnList(parent, key.referencedColumns),
    key.matchFull && "MATCH FULL",
    key.onUpdate !== "a" && `ON UPDATE ${ACTIONS[key.onUpdate]}`,
    key.onDelete !== "a" && `ON DELETE ${ACTIONS[key.onDelete]}`,
    key.onDeleteColumns?.length ? columnList(table, key.onDeleteColumns) : undefined,
  );
}

/** The number of a relation's column. `name` is taken as it is, without folding its case. */
export function columnNumber(scope: Scope, oid: number, name: string): number | undefined {
  const table = relations.locate(scope.snapshot, oid)?.name;
  if (table === undefined) return undefined;
  const column = attributesOfRelation(scope.snapshot, oid).find(({ attname }) => attname === name);
  if (column) return Number(column.attnum);
  throw new PgError(SqlState.undefinedColumn, `column "${name}" of relation "${table}" does not exist`);
}

const ownedSequences = derived((snapshot: Snapshot) => {
  const sequences = objectsOf(snapshot, "sequence");
  return new Map(sequences.map((sequence) => [`${sequence.ownedBy?.table}.${sequence.ownedBy?.column}`, sequence]));
});

export function serialSequence(scope: Scope, tableName: string, column: string): string | undefined {
  const table = aliasOid(scope, "regclass", tableName);
  const sequence = ownedSequences(scope.snapshot).get(`${table}.${columnNumber(scope, table, column)}`);
  return sequence && qualified(sequence);
}
