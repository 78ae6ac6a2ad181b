/** Casts to and from numeric. */

import { SqlState } from "../../../errors.js";
import { T } from "../../../types/index.js";
import type { DecimalShape, ValueType } from "../../../types/model.js";
import { normalizeNumeric } from "../../../types/numeric-text.js";
import { type Expr, raise } from "../../expr.js";
import { pureScript } from "../compose.js";
import { forEach, integerLiteral } from "../entries.js";
import { type Cast, type CastTable, cast } from "../table.js";
import { TOO_SMALL } from "./errors.js";
import { fold, inText } from "./evaluate.js";
import { FLOATS, type Float, floatAsDecimal, floatConstant, toFloat } from "./float-conversion.js";
import { type IntegerType, integerTypes } from "./integers.js";
import { toPlaces } from "./numeric.js";
import {
  asDecimal,
  castDecimal,
  decimalExpr,
  declaredSize,
  isRounded,
  KEPT_DIGITS,
  MAX_WIDTH,
  NARROW_WIDTH,
  numericConstant,
  numericLiteral,
  numericText,
  SPELLED_NUMERIC,
  shapeOfType,
  TEXT_NUMERIC,
  UNCONSTRAINED,
} from "./shape.js";

function targetShape(conversion: Cast): DecimalShape {
  return (keepsShape(conversion) ? undefined : conversion.target.decimal) ?? UNCONSTRAINED;
}

/** A cast to plain `numeric` changes no value, so unless the result is stored it keeps the narrowest shape. */
function keepsShape({ target, context }: Cast): boolean {
  return context !== "assignment" && target.typmod < 0;
}

function fromHeldText(value: Expr, shape: DecimalShape): string {
  return castDecimal(inText("held", [value, integerLiteral(shape.width), integerLiteral(shape.scale)]).sql, shape);
}

/** Without a declared scale, nothing that was exact may be rounded away. */
function toUndeclared(value: Expr, conversion: Cast): Expr {
  const shape = targetShape(conversion);
  const source = asDecimal(value);
  const type = conversion.target;
  if (!source) return { sql: fromHeldText(value, shape), type };
  if (value.type.duckdb === type.duckdb) return { sql: value.sql, type };
  const plain = castDecimal(source.sql, shape);
  const mayRound = isRounded(source.shape);
  if (source.shape.scale <= shape.scale) return { sql: plain, type };
  const error = mayRound
    ? TOO_SMALL
    : raise(
        SqlState.numericValueOutOfRange,
        `numeric without a declared scale holds at most ${shape.scale} decimal places`,
      );
  const small = mayRound ? ` AND abs($1) < 1e${KEPT_DIGITS - 1 - shape.scale}` : "";
  const checked = `CASE WHEN $1 <> round($1, ${shape.scale})${small} THEN ${error} ELSE ${castDecimal("$1", shape)} END`;
  return { sql: `(${conversion.template(checked, [value])})`, type };
}

function toDeclared(value: Expr, conversion: Cast, precision: number, scale: number): Expr {
  const { target, context } = conversion;
  const shape = targetShape(conversion);
  const source = asDecimal(value);
  const declaredArgs = [value, integerLiteral(precision), integerLiteral(scale)];
  const exceedsDecimal = precision > MAX_WIDTH && context !== "assignment";
  if (source && value.constant === undefined && scale >= 0 && scale <= precision) {
    // The narrowest shape tells later arithmetic whether its result still fits.
    const narrowed = exceedsDecimal ? toPlaces("round", value, integerLiteral(scale)) : undefined;
    return narrowed ? withTypmodOf(narrowed, target) : { sql: castDecimal(source.sql, shape), type: target };
  }
  const exact = inText("declared", declaredArgs);
  const special = typeof numericConstant(exact) === "number" && context !== "assignment";
  if (exceedsDecimal || special) return withTypmodOf(exact, target);
  const sql = exact.type.decimal ? castDecimal(exact.sql, shape) : fromHeldText(exact, shape);
  return { sql, type: target, constant: exact.type.decimal && exact.constant };
}

function withTypmodOf(value: Expr, { typmod }: ValueType): Expr {
  return { ...value, type: { ...value.type, typmod } };
}

function toNumeric(value: Expr, conversion: Cast): Expr {
  const declared = declaredSize(conversion.target);
  if (declared) return toDeclared(value, conversion, declared.precision, declared.scale);
  return keepsShape(conversion) ? value : toUndeclared(value, conversion);
}

function fromInteger(conversion: Cast): Expr {
  const constant = numericConstant(conversion.value);
  if (constant !== undefined) return toNumeric(numericLiteral(constant), conversion);
  const shape = shapeOfType(conversion.value.type) ?? UNCONSTRAINED;
  const isBigint = conversion.value.type.duckdb === T.int8.duckdb;
  const held =
    isBigint && keepsShape(conversion) && conversion.staysNarrow() ? { width: NARROW_WIDTH, scale: 0 } : shape;
  return toNumeric(decimalExpr(castDecimal(conversion.value.sql, held), shape), conversion);
}

function fromFloat(float: Float): (conversion: Cast) => Expr {
  return (conversion) => {
    const { value, target } = conversion;
    const constant = floatConstant(value, float);
    if (constant) return toNumeric(constant, conversion);
    const shape = targetShape(conversion);
    const sql = floatAsDecimal(value.sql, float, shape.scale, target.typmod >= 0);
    // `round` reads the call, to round the float itself.
    const call = { name: float.name, args: [value] };
    return toNumeric(
      { ...decimalExpr(sql, { ...shape, width: MAX_WIDTH }), ...(keepsShape(conversion) && { call }) },
      conversion,
    );
  };
}

/** A template that reads plain digits, with up to that many places. It gives NULL for any other text. */
function readPlainly(shape: DecimalShape, places: number): string {
  const asTarget = (sql: string) => `TRY_CAST(${sql} AS DECIMAL(${shape.width},${shape.scale}))`;
  const looksLike = (whole: string, fraction: number) =>
    `regexp_full_match($1, '-?[0-9]${whole}(\\.[0-9]{0,${fraction}})?')`;
  const general = `WHEN ${looksLike("+", places)} THEN ${asTarget("$1")}`;
  if (shape.width <= NARROW_WIDTH) return `CASE ${general} END`;
  // DuckDB reads a DECIMAL of 64 bits some fifty times as fast as a wider one.
  return `CASE WHEN ${looksLike("{1,12}", 6)} THEN ${asTarget("CAST($1 AS DECIMAL(18,6))")} ${general} END`;
}

function fromText(conversion: Cast): Expr {
  const { value, target, template } = conversion;
  const read = { sql: `duckgres_numeric_input(${value.sql})`, type: TEXT_NUMERIC };
  const shape = targetShape(conversion);
  const declared = declaredSize(target);
  const isUnusual = declared && (declared.scale !== shape.scale || declared.precision > MAX_WIDTH);
  if (isUnusual) return toNumeric(read, conversion);
  const fast = template(readPlainly(shape, declared ? MAX_WIDTH : shape.scale));
  const slow = declared ? toNumeric(read, conversion).sql : fromHeldText(read, shape);
  const sql = `coalesce(${fast}, ${slow})`;
  if (declared) return { sql, type: target };
  const plain = template(
    `CASE WHEN regexp_full_match($1, '(0|-?[1-9][0-9]*)(\\.[0-9]+)?') THEN $1 ELSE ${numericInput.name}($1) END`,
  );
  return { sql, type: T.numeric, spelled: () => ({ sql: `(${plain})`, type: SPELLED_NUMERIC }) };
}

function toInteger({ type, bits }: IntegerType): (conversion: Cast) => Expr {
  return ({ value }) => {
    const args = [value, integerLiteral(bits)];
    const exact = fold("integer", args) ?? (asDecimal(value) ? value : inText("integer", args));
    return { sql: `CAST(${exact.sql} AS ${type.duckdb})`, type, constant: exact.constant };
  };
}

export const numericCasts: CastTable = {
  "numeric as numeric": cast("implicit", (conversion) => toNumeric(conversion.value, conversion)),
  "numeric as text": cast("assignment", ({ value }) => numericText(value)),
  "text as numeric": cast("explicit", fromText),
  ...forEach(integerTypes, (integer) => ({
    [`${integer.name} as numeric`]: cast("implicit", fromInteger),
    [`numeric as ${integer.name}`]: cast("assignment", toInteger(integer)),
  })),
  ...forEach(FLOATS, (float) => ({
    [`${float.name} as numeric`]: cast("assignment", fromFloat(float)),
    [`numeric as ${float.name}`]: cast("implicit", toFloat(float)),
  })),
};

export const numericInput = pureScript("duckgres_numeric_input", [T.text], T.text, ([text]) =>
  normalizeNumeric(String(text)),
);
