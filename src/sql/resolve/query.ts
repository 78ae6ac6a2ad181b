import type { Field } from "../../types/model.js";
import type { Expr } from "../expr.js";

/** A resolved query. Its SQL names the columns c1, c2 and so on. */
export interface Query {
  readonly sql: string;
  readonly columns: readonly QueryColumn[];
  /** It surely gives few rows. */
  readonly bounded?: boolean;
  readonly aggregated?: boolean;
  /**
   * Why its rows have an order that an aggregate over it shows in PostgreSQL: an ORDER BY, or a UNION ALL that reads
   * tables or only values. DuckDB's threads would feed them to the aggregate in any order.
   */
  readonly ordered?: "sorted" | "appended" | "listed";
  /** What it can pass on in more columns, to a query that reads its columns by name. */
  readonly extras?: Extras;
  /** Its SQL has such columns. */
  readonly widened?: boolean;
  /** Of a query that can be widened: reads a row's place in its order from the query of that alias. */
  readonly position?: (alias: string) => string;
}

export interface Extras {
  /** The columns that have an `Expr.spelled`. */
  readonly varying: readonly number[];
  /** Its rows have an order that only it can tell. */
  readonly numbered?: boolean;
  /** The query with the spellings after its columns, and then with each row's position. */
  sql(wanted: { readonly spellings: boolean; readonly position: boolean }): string;
}

export interface QueryColumn extends Field {
  readonly origin?: Origin;
  /** Its name comes from DuckDB or a file, and matches in any case. */
  readonly caseless?: boolean;
  /** `*` leaves it out. */
  readonly hidden?: boolean;
  /** As `Expr.constant`. */
  readonly constant?: string | null;
  /** As `Expr.volatile`. */
  readonly volatile?: boolean;
  /** Reads its spelling from the query of that alias. */
  readonly spelled?: (alias: string) => Expr;
  /** The literal or parameter, where `keepUnknown` left its type open. */
  readonly untyped?: Expr;
}

/** The table column that RowDescription names. */
export interface Origin {
  readonly tableOid: number;
  readonly columnNumber: number;
}

export interface QueryOptions {
  /** Leaves quoted literals and parameters in the select list untyped, for a set operation or INSERT to type. */
  readonly keepUnknown?: boolean;
}

export function columnName(index: number): string {
  return `c${index + 1}`;
}

/** DuckDB has no empty select list. */
export function selectList(values: readonly string[]): string {
  return values.map((sql, index) => `${sql} AS ${columnName(index)}`).join(", ") || "NULL AS c0";
}

/** The query's columns, as a query round it reads them. */
export function outputs(query: Query, alias = "q"): Expr[] {
  return query.columns.map(
    (column, index) => column.untyped ?? { ...columnValue(column, index, alias), constant: column.constant },
  );
}

export function columnValue({ type, spelled }: QueryColumn, index: number, alias: string): Expr {
  return { sql: `${alias}.${columnName(index)}`, type, spelled: spelled && (() => spelled(alias)) };
}

/** DuckDB drops a subquery's column that nothing reads, and with it the effect of a `setval` or a lock. */
export function keepingEffects(query: Query): string {
  const columns = query.columns.flatMap(({ volatile }, index) => (volatile ? `q.${columnName(index)}` : []));
  return columns.length === 0
    ? query.sql
    : `SELECT * FROM (${query.sql}) AS q WHERE hash(${columns.join(", ")}) IS NOT NULL`;
}

/** The same rows, with each column replaced by an expression over `outputs(query)`. */
export function project(query: Query, values: readonly Expr[]): Query {
  const same = !query.widened && values.every(({ sql }, index) => sql === `q.${columnName(index)}`);
  return {
    bounded: query.bounded,
    sql: same ? query.sql : `SELECT ${selectList(values.map(({ sql }) => sql))} FROM (${query.sql}) AS q`,
    columns: query.columns.map(({ untyped: _typed, constant: _replaced, spelled: _left, ...column }, index) => ({
      ...column,
      type: values[index]?.type ?? column.type,
    })),
  };
}
