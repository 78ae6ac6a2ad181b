import { tokensOf } from "../../engine/tokens.js";
import { quoteName } from "../../quote.js";
import type { ValueType } from "../../types/model.js";
import type { ColumnDef, Expression, TableDef, ViewDef } from "../model.js";
import { engineDefault } from "./defaults.js";
import type { TypeLookup } from "./engine-types.js";
import type { EngineColumn, EngineConstraint, Entry } from "./inventory.js";
import { FILLER_COLUMN, foldCase, storedName, VIEW_MARK } from "./names.js";
import type { DeriveOid } from "./oids.js";

/** What DuckDB says of one table or view, and the means to describe it. */
export interface Found {
  readonly entry: Entry;
  readonly columns: readonly EngineColumn[];
  readonly constraints: readonly EngineConstraint[];
  readonly indexes: readonly Entry[];
  readonly typeOf: TypeLookup;
  /** The enum with the labels of an ENUM type, if there is one. Otherwise the type itself. */
  readonly named: (type: ValueType) => ValueType;
  /** Equal for two spellings of one default. */
  readonly normalForm: (sql: string) => string;
  readonly oidOf: DeriveOid;
  /** The change was one ALTER, so a column with a new name in an old place was renamed. */
  readonly altered: boolean;
}

/** DuckDB's SQL, shown as it is. */
export function nativeExpression(sql: string, columns: readonly number[] = []): Expression {
  return { text: [sql], pretty: [sql], sql, columns, dependencies: [] };
}

export function identityOf({ entry, oidOf }: Found, known: TableDef | ViewDef | undefined) {
  const oid = known?.oid ?? oidOf("relation", entry.schema, entry.name);
  return {
    oid,
    schema: entry.schema,
    name: entry.name,
    native: true,
    typeOid: known?.typeOid ?? oidOf(oid, "type"),
    arrayTypeOid: known?.arrayTypeOid ?? oidOf(oid, "array"),
  };
}

/** The name and comment that DuckDB has, where they are not the stored ones. */
export function labelled<Def extends TableDef | ViewDef>(def: Def, entry: Entry): Def {
  const named = storedName(def) === entry.name ? def : { ...def, name: entry.name, storedName: undefined };
  return entry.comment === null ? named : { ...named, comment: entry.comment };
}

export function mergeView(found: Found, known: ViewDef | undefined): ViewDef {
  const { entry, oidOf } = found;
  if (known && !known.native && entry.sql.includes(`) AS ${VIEW_MARK}(`)) return labelled(known, entry);
  const identity = identityOf(found, known);
  const ruleOid = known?.query.ruleOid ?? oidOf(identity.oid, "rule");
  const columns = found.columns.map((column, index) => ({ ...nativeColumn(found, column, index + 1), notNull: false }));
  const query = { ruleOid, text: [viewBody(entry.sql)], dependencies: [] };
  return labelled({ kind: "view", ...identity, columns, query }, entry);
}

/** What follows AS in CREATE VIEW. A name that is spelled "as" is quoted. */
function viewBody(sql: string): string {
  for (const token of tokensOf(sql)) {
    if (token.written === "AS") return sql.slice(token.end).replace(/^\s+|;\s*$/g, "");
  }
  return sql;
}

/** DuckDB's columns, with what was declared of each for as long as DuckDB does not contradict it. */
export function mergeColumns(found: Found, table: TableDef): ColumnDef[] {
  const actual = found.columns.filter(({ name }) => name !== FILLER_COLUMN);
  const declared = new Map(table.columns.map((column) => [foldCase(storedName(column)), column]));
  const mayBeRenamed = found.altered && actual.length === table.columns.length;
  let lastNumber = table.lastColumnNumber;
  return actual.map((column, index) => {
    const known = declared.get(foldCase(column.name)) ?? (mayBeRenamed ? table.columns[index] : undefined);
    const merged = known ? mergeColumn(found, column, known) : nativeColumn(found, column, ++lastNumber);
    return withDefault(found, column, merged, table.oid);
  });
}

function nativeColumn(found: Found, column: EngineColumn, number: number): ColumnDef {
  const collation = /^ COLLATE ([\w."]+)/.exec(afterType(found, column))?.[1];
  return {
    number,
    name: column.name,
    type: found.named(found.typeOf(column.type)),
    notNull: !column.nullable,
    ...(collation && { storedCollation: collation }),
    ...(column.comment !== null && { comment: column.comment }),
  };
}

function mergeColumn(found: Found, column: EngineColumn, known: ColumnDef): ColumnDef {
  const { typeOf } = found;
  const sameType = typeOf(known.storedType ?? known.type.duckdb).duckdb === typeOf(column.type).duckdb;
  return {
    ...known,
    ...(storedName(known) !== column.name && { name: column.name, storedName: undefined }),
    ...(!sameType && { type: found.named(typeOf(column.type)), storedType: undefined }),
    ...(column.comment !== null && { comment: column.comment }),
    notNull: !column.nullable || known.storedNullable === true,
  };
}

function withDefault(found: Found, column: EngineColumn, def: ColumnDef, tableOid: number): ColumnDef {
  // A lake reports the lack of a default as NULL in words.
  const fallback = column.fallback === "NULL" ? null : column.fallback;
  const declared = def.generated === "virtual" ? def.default?.sql : engineDefault(def);
  if (found.normalForm(declared ?? "NULL") === found.normalForm(fallback ?? "NULL")) return def;
  const plain = { ...def, default: undefined, storedDefault: undefined, identity: undefined, generated: undefined };
  if (fallback === null) return plain;
  const oid = def.default?.oid ?? found.oidOf(tableOid, "default", def.number);
  const generated = afterType(found, column).startsWith(" GENERATED") ? "virtual" : undefined;
  return { ...plain, default: { oid, ...nativeExpression(fallback) }, generated };
}

/** What follows a column's type in CREATE TABLE: DuckDB shows collations and generated columns nowhere else. */
function afterType({ entry }: Found, { name, type }: Pick<EngineColumn, "name" | "type">): string {
  for (const start of [`(${name}`, `, ${name}`, quoteName(name)]) {
    const at = entry.sql.indexOf(`${start} ${type}`);
    if (at >= 0) return entry.sql.slice(at + start.length + type.length + 1);
  }
  return "";
}
