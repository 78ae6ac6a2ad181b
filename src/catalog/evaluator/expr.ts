/** Expressions, bound into closures. */

import { BIGINT, type DuckDBType, INTEGER, SQLNULL, VARCHAR } from "@duckdb/node-api";
import { once } from "../lazy.js";
import { decline } from "./declined.js";
import { holds, integerType, isInteger, isOrdered, wider } from "./types.js";
import type { Value } from "./values.js";

/** Where closures find what changes as a query runs: a scan's current row, an aggregate's result. */
export interface Slot<Content = unknown> {
  /** Sets of slots are sums of these. */
  readonly bit: bigint;
  content: Content;
}

/** Counts work in units of `Expr.cost`, and declines when there has been too much. */
export interface Meter {
  spend(cost: number): void;
}

export interface Expr {
  readonly type: DuckDBType;
  /** The slots that must be filled before it runs. */
  readonly reads: bigint;
  /** Roughly, how many closures one run calls. */
  readonly cost: number;
  readonly run: () => Value;
  /** It is written out in the query. */
  readonly literal?: boolean;
  /** Its value is that of this column of a scan. */
  readonly column?: { readonly slot: Slot; readonly number: number };
  /** Of an AND. */
  readonly conjuncts?: readonly Expr[];
  /** It is true only where each of these holds. */
  readonly lookups?: readonly Lookup[];
  /** It is likely to be true of few rows. */
  readonly selective?: boolean;
}

/** `probe` equals one of the values. */
export interface Lookup {
  readonly probe: Expr;
  readonly values: readonly Expr[];
}

export interface Column {
  /** In lower case, since DuckDB matches names in any. */
  readonly name: string;
  readonly value: Expr;
}

export function constant(type: DuckDBType, value: Value): Expr {
  return { type, reads: 0n, cost: 1, run: () => value };
}

export function literal(value: string | number | null): Expr {
  const numeric = typeof value === "number" && (holds(integerType(INTEGER), value) ? INTEGER : BIGINT);
  return { ...constant(numeric || (value === null ? SQLNULL : VARCHAR), value), literal: true };
}

export function fromSlot(type: DuckDBType, slot: Slot, run: () => Value): Expr {
  return { type, reads: slot.bit, cost: 1, run };
}

export function readsOf(exprs: readonly Pick<Expr, "reads">[]): bigint {
  let reads = 0n;
  for (const each of exprs) reads |= each.reads;
  return reads;
}

export function costOf(exprs: readonly Expr[]): number {
  return exprs.reduce((sum, { cost }) => sum + cost, 1);
}

/** An expression over others. If it reads no slot it runs once, and only when needed, because it may fail. */
export function computed(
  type: DuckDBType,
  args: readonly Expr[],
  run: () => Value,
  { cost = 0, reads = readsOf(args) } = {},
): Expr {
  return reads === 0n ? { type, reads, cost: 1, run: once(run) } : { type, reads, cost: cost + costOf(args), run };
}

/** As in DuckDB, an integer literal takes the others' type if that holds it. */
export function commonType(exprs: readonly Expr[]): DuckDBType {
  const adapts = (each: Expr) => each.literal && isInteger(each.type);
  let type: DuckDBType = SQLNULL;
  for (const each of exprs) if (!adapts(each)) type = wider(type, each.type);
  for (const each of exprs) {
    if (adapts(each) && !(isInteger(type) && holds(integerType(type), Number(each.run())))) {
      type = wider(type, each.type);
    }
  }
  return type;
}

/** The common type of values that are to be compared. */
export function orderedType(...exprs: readonly Expr[]): DuckDBType {
  const type = commonType(exprs);
  return isOrdered(type) ? type : decline(`a comparison of ${type}`);
}

export function runAll(exprs: readonly Expr[]): Value[] {
  return exprs.map((each) => each.run());
}
