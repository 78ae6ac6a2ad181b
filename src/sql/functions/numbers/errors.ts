/** SQL that raises the errors of arithmetic. */
import { SqlState } from "../../../errors.js";
import { raise } from "../../expr.js";

export const DIVISION_BY_ZERO = raise(SqlState.divisionByZero, "division by zero");
export const OVERFLOW = raise(SqlState.numericValueOutOfRange, "value out of range: overflow");
export const UNDERFLOW = raise(SqlState.numericValueOutOfRange, "value out of range: underflow");
export const TOO_SMALL = raise(
  SqlState.numericValueOutOfRange,
  "numeric result is too close to zero: round it, or use double precision",
);

export function outOfRange(what: string): string {
  return raise(SqlState.numericValueOutOfRange, `${what} out of range`);
}
