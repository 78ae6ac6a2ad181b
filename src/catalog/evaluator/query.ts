import type { DuckDBType } from "@duckdb/node-api";
import type { Columns, Expr } from "./expr.js";
import type { Block } from "./joins.js";
import type { Tuple } from "./values.js";

/** A bound query. */
export interface Query {
  readonly columns: readonly { readonly name: string; readonly type: DuckDBType }[];
  /** The slots of outer queries that it reads. */
  readonly reads: bigint;
  /** It may stop once it has `wanted` rows. */
  rows(wanted?: number): readonly Tuple[];
  /** Before it first runs: only the rows that have one of these constants in the column will be used. */
  narrow(column: number, values: readonly Expr[]): void;
  /** It only joins, filters and computes columns, so a query round it can join its tables directly. */
  readonly flat?: { readonly block: Block; readonly columns: Columns };
  /** It is known to give no row. */
  readonly empty?: boolean;
}

export function namesOf({ columns }: Pick<Query, "columns">): string[] {
  return columns.map(({ name }) => name);
}
