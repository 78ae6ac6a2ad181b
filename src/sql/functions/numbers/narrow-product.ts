/**
 * The declared widths of two factors often add up to more than 64 bits although their values never do. Such a product
 * is computed in 64 bits for the rows that allow it. DuckDB drops the test where a column's statistics settle it.
 */
import { formatScaled } from "../../../types/numeric-text.js";
import type { Expr } from "../../expr.js";
import { tenTo } from "./exact.js";
import { asDecimal, castDecimal, type Decimal, NARROW_WIDTH } from "./shape.js";

export interface NarrowProduct {
  /** Whether `narrow` is safe for the row. */
  readonly fits: string;
  readonly narrow: string;
  readonly wide: string;
}

/** The digits allowed to each factor after the first, by the number of factors. The first gets the rest. */
const ALLOWANCES: Readonly<Record<number, number>> = { 2: 9, 3: 4 };
/** Each factor is written three times. */
const MAX_FACTOR_SQL = 250;

function factorsOf(value: Expr): readonly Expr[] {
  const isProduct = value.call?.name === "*" && value.constant === undefined && value.type.decimal?.floating === false;
  return isProduct ? value.call.args.flatMap(factorsOf) : [value];
}

export function wideProduct([first, ...others]: readonly Decimal[]): string {
  const widened =
    first && castDecimal(first.sql, { ...first.shape, width: Math.max(first.shape.width, NARROW_WIDTH + 1) });
  return [widened, ...others.map(({ sql }) => sql)].join(" * ");
}

function isSimple(factor: Expr): boolean {
  return (
    !factor.volatile && factor.sql.length <= MAX_FACTOR_SQL && (factor.type.decimal?.width ?? Infinity) <= NARROW_WIDTH
  );
}

/** Undefined unless the values are a product of two or three narrow factors that might not be narrow itself. */
export function narrowProduct(values: readonly Expr[]): NarrowProduct | undefined {
  const parts = values.flatMap(factorsOf);
  const allowance = ALLOWANCES[parts.length];
  if (allowance === undefined || !parts.every(isSimple)) return undefined;
  const factors = parts.flatMap((part) => asDecimal(part) ?? []);
  if (factors.reduce((sum, { shape }) => sum + shape.width, 0) <= NARROW_WIDTH) return undefined;
  const later = factors.slice(1).map(({ shape }) => Math.min(shape.width, allowance));
  const allowed = [later.reduce((left, digits) => left - digits, NARROW_WIDTH), ...later];
  const limited = factors.map((factor, index) => ({ ...factor, digits: allowed[index] ?? 0 }));
  if (limited.some(({ shape, digits }) => shape.scale >= digits && shape.width > digits)) return undefined;
  const tests = limited
    .filter(({ shape, digits }) => shape.width > digits)
    .map(({ sql, shape, digits }) => {
      const limit = castDecimal(`'${formatScaled(tenTo(digits) - 1n, shape.scale)}'`, shape);
      return `${sql} BETWEEN -${limit} AND ${limit}`;
    });
  return {
    fits: `(${tests.join(" AND ")})`,
    narrow: factors.map(({ sql }) => sql).join(" * "),
    wide: wideProduct(factors),
  };
}
