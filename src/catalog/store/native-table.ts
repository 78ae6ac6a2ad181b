import { nameOf, tokenize } from "../../engine/tokens.js";
import { T } from "../../types/index.js";
import type { ColumnDef, ConstraintDef, IndexDef, IndexKey, Snapshot, TableDef } from "../model.js";
import { indexColumns } from "./dependencies.js";
import type { EngineConstraint, Entry } from "./inventory.js";
import { chooseName, foldCase, storedName } from "./names.js";
import { type Found, identityOf, labelled, mergeColumns, nativeExpression } from "./native-relation.js";

/** A unique index that is a PRIMARY KEY or UNIQUE constraint of the DuckDB table, not an index of its own. */
export function isEngineKey(index: IndexDef): boolean {
  return index.unique && index.storedName === undefined;
}

/** A table as DuckDB has it now, keeping what was declared of the parts that are still there. */
export function mergeTable(found: Found, known: TableDef | undefined, lake: boolean): TableDef {
  const declared: TableDef = known ?? {
    kind: "table",
    ...identityOf(found, undefined),
    columns: [],
    lastColumnNumber: 0,
    constraints: [],
    indexes: [],
  };
  const columns = mergeColumns(found, declared);
  const lastColumnNumber = Math.max(declared.lastColumnNumber, ...columns.map(({ number }) => number));
  let table = withoutLostParts(found, labelled({ ...declared, columns, lastColumnNumber }, found.entry), lake);
  for (const constraint of found.constraints) {
    if (constraint.kind === "CHECK") table = withCheck(found, table, constraint);
    else if (constraint.kind !== "FOREIGN KEY") table = withKey(found, table, constraint);
  }
  return found.indexes.reduce((result, index) => withIndex(found, result, index), table);
}

function withoutLostParts(found: Found, table: TableDef, lake: boolean): TableDef {
  const present = (numbers: readonly number[]) => numbers.every((n) => table.columns.some((c) => c.number === n));
  const inEngine = (index: IndexDef) =>
    isEngineKey(index)
      ? found.constraints.some((constraint) => constraint.kind !== "CHECK" && covers(table, index, constraint))
      : index.storedName === undefined || found.indexes.some(({ name }) => name === index.storedName);
  const indexes = table.indexes.filter((index) => present(indexColumns(index)) && (lake || inEngine(index)));
  const constraints = table.constraints.filter((constraint) => {
    if ("indexOid" in constraint) return indexes.some(({ oid }) => oid === constraint.indexOid);
    if (!constraint.inEngine || constraint.kind !== "check") return present(constraint.columns);
    return found.constraints.some(({ expression }) => expression === constraint.expression.sql);
  });
  return { ...table, constraints, indexes };
}

function columnsNamed(table: TableDef, names: readonly string[]): ColumnDef[] {
  return names.flatMap((name) => table.columns.filter((column) => foldCase(storedName(column)) === foldCase(name)));
}

function numbersOf(table: TableDef, names: readonly string[]): number[] {
  return columnsNamed(table, names).map(({ number }) => number);
}

function covers(table: TableDef, index: IndexDef, constraint: EngineConstraint): boolean {
  return String(index.keys.map(({ column }) => column)) === String(numbersOf(table, constraint.columns));
}

function freeName(table: TableDef, columns: readonly string[], label: string): string {
  const taken = (name: string) => [...table.constraints, ...table.indexes].some((part) => part.name === name);
  return chooseName(table.name, columns.join("_"), label, taken);
}

function keyOf({ number, name, type }: ColumnDef): IndexKey {
  return { column: number, name, type };
}

function withKey({ oidOf }: Found, table: TableDef, constraint: EngineConstraint): TableDef {
  if (table.indexes.some((index) => isEngineKey(index) && covers(table, index, constraint))) return table;
  const primary = constraint.kind === "PRIMARY KEY";
  const name = primary ? freeName(table, [], "pkey") : freeName(table, constraint.columns, "key");
  const keys = columnsNamed(table, constraint.columns).map(keyOf);
  const index = { oid: oidOf(table.oid, "index", name), name, method: "btree", unique: true, keys, include: [] };
  const key: ConstraintDef = {
    kind: primary ? "primaryKey" : "unique",
    oid: oidOf(table.oid, "constraint", name),
    name,
    columns: keys.map(({ column }) => column),
    indexOid: index.oid,
  };
  return { ...table, constraints: [...table.constraints, key], indexes: [...table.indexes, index] };
}

function withCheck({ oidOf }: Found, table: TableDef, constraint: EngineConstraint): TableDef {
  const sql = constraint.expression ?? "";
  if (table.constraints.some((c) => c.kind === "check" && c.inEngine && c.expression.sql === sql)) return table;
  const read = [...new Set(constraint.columns)];
  const name = freeName(table, read.length === 1 ? read : [], "check");
  const columns = numbersOf(table, read);
  const oid = oidOf(table.oid, "constraint", name);
  const expression = nativeExpression(sql, columns);
  const check: ConstraintDef = { kind: "check", oid, name, columns, expression, inEngine: true };
  return { ...table, constraints: [...table.constraints, check] };
}

function withIndex({ oidOf }: Found, table: TableDef, entry: Entry): TableDef {
  if (table.indexes.some((index) => index.storedName === entry.name)) return table;
  const keys = entry.items.slice(1).map((sql): IndexKey => {
    const words = tokenize(sql);
    const read = columnsNamed(table, [...new Set(words.flatMap((token) => nameOf(token) ?? []))]);
    if (words.length === 1 && read[0]) return keyOf(read[0]);
    const numbers = read.map(({ number }) => number);
    return { column: 0, name: "expr", type: T.text, expression: nativeExpression(sql, numbers) };
  });
  const index: IndexDef = {
    oid: oidOf("relation", entry.schema, entry.name),
    name: entry.name,
    method: "btree",
    unique: entry.sql.startsWith("CREATE UNIQUE"),
    keys,
    include: [],
    storedName: entry.name,
    ...(entry.comment !== null && { comment: entry.comment }),
  };
  return { ...table, indexes: [...table.indexes, index] };
}

/** Adds DuckDB's own foreign keys, which need the table that they point at. That is always in the same schema. */
export function withForeignKeys(found: Found, declared: TableDef, snapshot: Snapshot): TableDef {
  let table = declared;
  for (const constraint of found.constraints) {
    const parent = snapshot.relation(table.schema, constraint.referencedTable ?? "");
    if (parent?.kind !== "table") continue;
    const columns = numbersOf(table, constraint.columns);
    const referencedColumns = numbersOf(parent, constraint.referencedColumns);
    const index = uniqueIndexOn(parent, referencedColumns);
    const same = (c: ConstraintDef) => c.kind === "foreignKey" && c.inEngine && String(c.columns) === String(columns);
    if (!index || table.constraints.some(same)) continue;
    const name = freeName(table, constraint.columns, "fkey");
    const key: ConstraintDef = {
      kind: "foreignKey",
      oid: found.oidOf(table.oid, "constraint", name),
      name,
      columns,
      referencedTable: parent.oid,
      referencedColumns,
      referencedIndex: index.oid,
      onUpdate: "a",
      onDelete: "a",
      inEngine: true,
    };
    table = { ...table, constraints: [...table.constraints, key] };
  }
  return table;
}

/** The index that a foreign key to these columns rests on: unique, whole, and on just them in any order. */
export function uniqueIndexOn(table: TableDef, columns: readonly number[]): IndexDef | undefined {
  return table.indexes.find(
    ({ unique, predicate, keys }) =>
      unique && !predicate && keys.length === columns.length && keys.every(({ column }) => columns.includes(column)),
  );
}
