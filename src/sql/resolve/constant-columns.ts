/** DuckDB binds each cell of VALUES as an expression. Many rows of constants go to it as one string for each column. */

import { PgError } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { DEFAULT_FORMAT_SETTINGS, decimalOf, formatText, isMomentary, parseText, T } from "../../types/index.js";
import { MAX_DECIMAL_WIDTH, type TypedDatum, type ValueType } from "../../types/model.js";
import type { Expr } from "../expr.js";
import { integerDigits, shapeOfType } from "../functions/numbers/shape.js";
import type { Scope } from "./scope.js";
import { is, isUnknown } from "./values.js";

const FEWEST_ROWS = 32;

const EXACT_NUMBERS = [T.int2, T.int4, T.int8, T.numeric];
const FLOATS = [T.float4, T.float8];
/** DuckDB reads what PostgreSQL prints for these, and for enums, but for years before Christ. */
const READ_ALIKE = [
  ...[...EXACT_NUMBERS, ...FLOATS, T.bool, T.text, T.varchar, T.bpchar, T.uuid, T.json, T.jsonb],
  ...[T.date, T.time, T.timestamp, T.timestamptz],
];

/**
 * An `unnest` of the cells, for a select list, where several run side by side. The caller casts it to `target`.
 * Undefined where the cells must be written one by one, which is also how a bad one gets its error.
 */
export function constantColumn(scope: Scope, cells: readonly Expr[], target: ValueType): Expr | undefined {
  if (cells.length < FEWEST_ROWS || target.native) return undefined;
  const values: (TypedDatum | null)[] = [];
  const types = new Map<string, ValueType>();
  for (const cell of cells) {
    const value = readCell(scope, cell, target);
    if (value === undefined) return undefined;
    values.push(value);
    if (value) types.set(`${value.type.pg.oid} ${value.type.duckdb}`, value.type);
  }
  const type = types.size === 0 ? target : sharedType([...types.values()], target);
  if (!type) return undefined;
  const texts = values.map((value) => value && formatText(value.datum, value.type, DEFAULT_FORMAT_SETTINGS));
  if (type.pg.category === "D" && texts.some((text) => text?.endsWith("BC"))) return undefined;
  const list = `from_json(${quoteText(JSON.stringify(texts))}, '["VARCHAR"]')`;
  return { sql: `CAST(unnest(${list}) AS ${type.duckdb})`, type };
}

function isAmong(type: ValueType, types: readonly ValueType[]): boolean {
  return types.some((each) => is(type, each));
}

function readCell({ environment }: Scope, cell: Expr, target: ValueType): TypedDatum | null | undefined {
  const { constant } = cell;
  if (constant === undefined) return undefined;
  if (constant === null) return isUnknown(cell) || is(cell.type, target) ? null : undefined;
  // Floats of very different sizes share no DECIMAL. A numeric has no negative zero.
  const asFloat = isAmong(target, FLOATS) && isAmong(cell.type, EXACT_NUMBERS);
  const text = asFloat && /^-[0.]*(?:e|$)/i.test(constant) ? "0" : constant;
  const type = isUnknown(cell) || asFloat ? target : cell.type;
  if (!(type.pg.labels || isAmong(type, READ_ALIKE)) || isMomentary(text, type)) return undefined;
  try {
    const value = parseText(text, type, environment.settings);
    return value.type.native ? undefined : value;
  } catch (error) {
    if (error instanceof PgError) return undefined;
    throw error;
  }
}

/** Numbers may differ in width and scale only where `target` is a number too, so that their spelling shows nowhere. */
function sharedType(types: readonly ValueType[], target: ValueType): ValueType | undefined {
  if (types.length === 1) return types[0];
  if (![target, ...types].every((type) => isAmong(type, EXACT_NUMBERS))) return undefined;
  const shapes = types.flatMap((type) => shapeOfType(type) ?? []);
  const scale = Math.max(...shapes.map((shape) => shape.scale));
  const width = Math.max(...shapes.map(integerDigits)) + scale;
  return width > MAX_DECIMAL_WIDTH ? undefined : decimalOf({ width, scale, floating: false });
}
