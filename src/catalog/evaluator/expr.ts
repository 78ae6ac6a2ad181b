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

export class Expr {
  constructor(
    readonly type: DuckDBType,
    /** The slots that must be filled before it runs. */
    readonly reads: bigint,
    /** Roughly, how many closures one run calls. */
    readonly cost: number,
    readonly run: () => Value,
    readonly hints: Hints = NO_HINTS,
  ) {}

  with(hints: Hints): Expr {
    return new Expr(this.type, this.reads, this.cost, this.run, hints);
  }

  /** The same value in a type that holds it as it is. That is no literal any more. */
  as(type: DuckDBType): Expr {
    return new Expr(type, this.reads, this.cost, this.run, this.hints === LITERAL ? NO_HINTS : this.hints);
  }

  /** It is written out in the query. */
  get literal(): boolean {
    return this.hints === LITERAL;
  }
}

/** What the order of joins is chosen by. */
interface Hints {
  /** Its value is that of this column of a scan. */
  readonly column?: { readonly slot: Slot; readonly number: number };
  /** Of an AND. */
  readonly conjuncts?: readonly Expr[];
  /** It is true only where each of these holds. */
  readonly lookups?: readonly Lookup[];
  /** It is likely to be true of few rows. */
  readonly selective?: boolean;
}

const NO_HINTS: Hints = {};
const LITERAL: Hints = {};

/** `probe` equals one of the values. */
export interface Lookup {
  readonly probe: Expr;
  readonly values: readonly Expr[];
}

/** A query reads few of a catalog's columns, so each is bound when it is named. */
export interface Columns {
  /** In lower case, since DuckDB matches names in any. */
  readonly names: readonly string[];
  at(index: number): Expr;
}

export function constant(type: DuckDBType, value: Value): Expr {
  return new Expr(type, 0n, 1, () => value);
}

export function literal(value: string | number | null): Expr {
  const numeric = typeof value === "number" && (holds(integerType(INTEGER), value) ? INTEGER : BIGINT);
  return new Expr(numeric || (value === null ? SQLNULL : VARCHAR), 0n, 1, () => value, LITERAL);
}

export function fromSlot(type: DuckDBType, slot: Slot, run: () => Value): Expr {
  return new Expr(type, slot.bit, 1, run);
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
  return reads === 0n ? new Expr(type, reads, 1, once(run)) : new Expr(type, reads, cost + costOf(args), run);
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
