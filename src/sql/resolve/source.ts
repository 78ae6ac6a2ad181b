import type { Alias } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { quoteName } from "../../quote.js";
import { T } from "../../types/index.js";
import type { Expr } from "../expr.js";
import { rowLocation } from "../functions/row-locations.js";
import type { Column, Relation } from "../schema.js";
import { names, required } from "../tree/nodes.js";
import { columnName, columnValue, type Origin, type Query, type QueryColumn } from "./query.js";
import type { Scope } from "./scope.js";

/** Something in FROM, as the names of a query see it. */
export interface Source {
  /** Missing for a join or subquery without an alias. */
  readonly name?: string;
  /** Set for a table without an alias, which may be named with its schema. */
  readonly schema?: string;
  readonly columns: readonly SourceColumn[];
  /** Its columns need its name before them: it is inside a join, or it is EXCLUDED. */
  readonly qualifiedOnly?: boolean;
  /** An outer join may give a row in which it is missing. */
  readonly optional?: boolean;
  /** A function of one plain value. Its name stands for that value, not for a row. */
  readonly scalar?: boolean;
}

export interface SourceColumn {
  readonly name: string;
  readonly value: Expr;
  readonly origin?: Origin;
  readonly caseless?: boolean;
  /** A system column. */
  readonly hidden?: boolean;
  /** Of a column without a name: a mark is NULL just where an outer join left the source out, and a key numbers rows. */
  readonly role?: "mark" | "key";
  /** Set for a column read straight from a table. One object stands for one mention of the table. */
  readonly table?: { readonly relation: Relation };
}

/** A FROM clause, or a part of one. */
export interface From {
  readonly sql: string;
  readonly sources: readonly Source[];
  /** Set where it is one subquery round the items that were written. */
  readonly alias?: string;
  /** It is known to give no row. */
  readonly empty?: boolean;
  /** Set where it is one query whose rows have an order. */
  readonly ordered?: { readonly alias: string } & Pick<Query, "ordered" | "position">;
}

export function storedName(column: Column): string {
  return quoteName(column.storedName ?? column.name);
}

/** `alias` is the table's name in the SQL; without one the columns are unqualified. */
export function tableSource(relation: Relation, alias: string | undefined): Source {
  const table = { relation };
  const read = (column: Column): string => {
    const stored = alias ? `${alias}.${storedName(column)}` : storedName(column);
    return column.storedType ? `CAST(${stored} AS ${column.type.duckdb})` : stored;
  };
  return {
    name: relation.name,
    schema: relation.schema,
    columns: relation.columns.map((column) => ({
      name: column.name,
      value: { sql: read(column), type: column.type },
      origin: { tableOid: relation.oid, columnNumber: column.number },
      caseless: relation.native,
      hidden: column.number < 0,
      table,
    })),
  };
}

/** A table read in place, which also has system columns. */
export function storedSource(relation: Relation, alias: string): Source {
  const source = tableSource(relation, alias);
  const hasRowid = ["table", "materializedView"].includes(relation.kind) && relation.oid !== 0;
  if (!hasRowid || relation.columns.some(({ name }) => name.toLowerCase() === "rowid")) return source;
  const rowid = `${alias}.rowid`;
  const system: SourceColumn[] = [
    { name: "ctid", value: { sql: rowLocation(rowid), type: T.tid } },
    {
      name: "tableoid",
      value: { sql: `(CASE WHEN ${rowid} IS NOT NULL THEN CAST(${relation.oid} AS UINTEGER) END)`, type: T.oid },
    },
  ];
  const free = system.filter(({ name }) => !relation.columns.some((column) => column.name === name));
  return { ...source, columns: [...source.columns, ...free.map((column) => ({ ...column, hidden: true }))] };
}

export function querySource(columns: readonly QueryColumn[], alias: string, name?: string): Source {
  return {
    name,
    columns: columns.map((column, index) => {
      const { name, origin, caseless, hidden } = column;
      return { name, value: columnValue(column, index, alias), origin, caseless, hidden };
    }),
  };
}

export function orderOf({ ordered, position }: Pick<Query, "ordered" | "position">, alias: string): From["ordered"] {
  return ordered || position ? { alias, ordered, position } : undefined;
}

export function visibleColumns(source: Source): SourceColumn[] {
  return source.columns.filter(({ hidden }) => !hidden);
}

/** The columns that `*` stands for. */
export function allColumns(sources: readonly Source[]): SourceColumn[] {
  return sources.filter(({ qualifiedOnly }) => !qualifiedOnly).flatMap(visibleColumns);
}

export function withAlias(source: Source, alias: Alias | undefined): Source {
  if (!alias) return source;
  const given = names(alias.colnames);
  const visible = visibleColumns(source);
  if (given.length > visible.length) {
    throw new PgError(
      SqlState.invalidColumnReference,
      `table "${alias.aliasname}" has ${visible.length} columns available but ${given.length} columns specified`,
    );
  }
  const columns = source.columns.map((column) => {
    const name = given.length > 0 ? given[visible.indexOf(column)] : undefined;
    return name === undefined ? column : { ...column, name, caseless: false };
  });
  return { ...source, name: alias.aliasname, schema: undefined, columns };
}

/** For a subquery that passes the sources' columns on: its select list, and the sources as seen from outside it. */
export function carry(
  { compilation }: Scope,
  sources: readonly Source[],
  alias: string,
  prefix = "__",
): { list: string[]; sources: Source[] } {
  const carried = new Map<string, string>();
  const pass = ({ sql, type, spelled }: Expr): Expr => {
    const name = carried.get(sql) ?? `${prefix}${columnName(carried.size)}`;
    carried.set(sql, name);
    const text = spelled && compilation.provisions.has("spellings") ? pass(spelled()) : undefined;
    const read = (): Expr => {
      compilation.require("spellings");
      return required(text);
    };
    return { sql: `${alias}.${name}`, type, spelled: spelled && read };
  };
  const move = (column: SourceColumn): SourceColumn => ({ ...column, value: pass(column.value) });
  const moved = sources.map((source) => ({ ...source, columns: source.columns.map(move) }));
  return { list: [...carried].map(([sql, name]) => `${sql} AS ${name}`), sources: moved };
}

/** The same rows with one more column, which has no name and is not yet in any of the sources. */
export function withColumn(
  scope: Scope,
  from: From,
  { sql, type }: Expr,
  role: SourceColumn["role"],
): [From, SourceColumn] {
  const alias = scope.level.newName("t");
  const { list, sources } = carry(scope, from.sources, alias);
  return [
    {
      sql: `(SELECT ${[...list, `${sql} AS ${role}`].join(", ")} FROM ${from.sql}) AS ${alias}`,
      alias,
      sources,
      empty: from.empty,
    },
    { name: "", value: { sql: `${alias}.${role}`, type }, hidden: true, role },
  ];
}

export function joinSources(left: readonly Source[], right: readonly Source[]): Source[] {
  for (const { name, schema } of right) {
    const clash = left.some((other) => other.name === name && !(schema && other.schema && schema !== other.schema));
    if (name !== undefined && clash) {
      throw new PgError(SqlState.duplicateAlias, `table name "${name}" specified more than once`);
    }
  }
  return [...left, ...right];
}
