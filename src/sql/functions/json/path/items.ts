/** What a path does with single items: their kinds, order, arithmetic and methods. */

import { PgError, SqlState, type SqlStateCode } from "../../../../errors.js";
import type { TimeZone } from "../../../../types/datetime/time-zone.js";
import { type Json, JsonNumber } from "../../../../types/json/parse.js";
import type { PathArithmetic } from "../../../../types/jsonpath/model.js";
import { normalizeNumeric } from "../../../../types/numeric-text.js";
import * as exact from "../../numbers/exact.js";
import { compareDateTimes, DateTimeItem } from "./datetime.js";
import { PathError } from "./path-error.js";

export type Item = Json | DateTimeItem;

export function itemType(item: Item): string {
  if (item === null) return "null";
  if (item instanceof JsonNumber) return "number";
  if (item instanceof DateTimeItem) return item.typeName;
  return Array.isArray(item) ? "array" : typeof item;
}

const numeric = ({ text }: JsonNumber): exact.Numeric => exact.parseNumeric(text);
const jsonNumber = (value: exact.Numeric): JsonNumber => new JsonNumber(exact.formatNumeric(value));

export const count = (value: number): JsonNumber => new JsonNumber(String(value));
export const negated = (number: JsonNumber): JsonNumber => jsonNumber(exact.negate(numeric(number)));

/** Negative, zero or positive; NaN for a null and another item, which are unequal; undefined if they do not compare. */
export function compareItems(one: Item, two: Item, zone: TimeZone | undefined): number | undefined {
  if (one === null || two === null) return one === two ? 0 : Number.NaN;
  if (one instanceof DateTimeItem && two instanceof DateTimeItem) return compareDateTimes(one, two, zone);
  if (one instanceof JsonNumber && two instanceof JsonNumber) return exact.compare(numeric(one), numeric(two));
  if (typeof one === "string" && typeof two === "string") return Buffer.compare(Buffer.from(one), Buffer.from(two));
  return typeof one === "boolean" && typeof two === "boolean" ? Number(one) - Number(two) : undefined;
}

const OPERATIONS = { "+": exact.add, "-": exact.subtract, "*": exact.multiply, "/": exact.divide, "%": exact.modulo };

export function calculate(operator: PathArithmetic, left: JsonNumber, right: JsonNumber): JsonNumber {
  try {
    return jsonNumber(OPERATIONS[operator](numeric(left), numeric(right)));
  } catch (error) {
    throw error instanceof PgError ? new PathError(error.code, error.message) : error;
  }
}

export function wrongItem(code: SqlStateCode, method: string, expected: string): PathError {
  return new PathError(code, `jsonpath item method .${method}() can only be applied to ${expected}`);
}

const ROUNDINGS = {
  abs: exact.absolute,
  floor: (value: exact.Numeric) => exact.round(value, 0, "down"),
  ceiling: (value: exact.Numeric) => exact.round(value, 0, "up"),
};

export function numericMethod(name: keyof typeof ROUNDINGS, item: Item): JsonNumber {
  if (item instanceof JsonNumber) return jsonNumber(ROUNDINGS[name](numeric(item)));
  throw wrongItem(SqlState.nonNumericSqlJsonItem, name, "a numeric value");
}

/** As many digits as a double keeps when it becomes a numeric. */
const DOUBLE_DIGITS = 15;

export function asDouble(item: Item): JsonNumber {
  const refuse = (what: string): PathError => new PathError(SqlState.nonNumericSqlJsonItem, what);
  if (item instanceof JsonNumber) {
    if (Number.isFinite(Number(item.text))) return item;
    throw refuse("numeric argument of jsonpath item method .double() is out of range for type double precision");
  }
  if (typeof item !== "string") throw wrongItem(SqlState.nonNumericSqlJsonItem, "double", "a string or numeric value");
  const double = /^\s*[-+.\de]+\s*$/i.test(item) ? Number(item) : Number.NaN;
  if (Number.isFinite(double))
    return new JsonNumber(normalizeNumeric(String(Number(double.toPrecision(DOUBLE_DIGITS)))));
  throw refuse(
    "string argument of jsonpath item method .double() is not a valid representation of a double precision number",
  );
}
