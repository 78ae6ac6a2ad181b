/**
 * Exact decimal division in SQL, as whole numbers of 128 bits. DuckDB's own goes through a double.
 * Every call in the SQL costs DuckDB time to plan, so each step is left out where the operands' shapes allow.
 */
import { pipeline, type Step } from "../entries.js";
import { DIVISION_BY_ZERO, TOO_SMALL } from "./errors.js";
import { SIGNIFICANT_DIGITS } from "./exact.js";
import { type Decimal, fromUnits, KEPT_DIGITS, MAX_WIDTH, NARROW_WIDTH } from "./shape.js";

/** A double holds the powers of ten up to this one exactly, and all whole numbers of this many digits. */
const MAX_EXACT_POWER = 22;
const EXACT_DIGITS = 15;

export interface Operands {
  readonly dividend: Decimal;
  readonly divisor: Decimal;
  /** The most places that the quotient gets. */
  readonly scale: number;
  /** The dividend was rounded, so a quotient too small for that scale is noise and no error. */
  readonly mayVanish: boolean;
}

function tenTo(exponent: string): string {
  return `CAST(power(10, ${exponent}) AS HUGEINT)`;
}

function carry(...names: string[]): Step {
  return Object.fromEntries(names.map((name) => [name, `v.${name}`]));
}

/** PostgreSQL would give each value of a floating shape its own scale, which its text without trailing zeros shows. */
function isTrimmed({ shape }: Decimal): boolean {
  return shape.floating && shape.scale > 0;
}

function digitsOf(text: string): string {
  return `CAST(replace(${text}, '.', '') AS HUGEINT)`;
}

function unitsOf({ sql, shape }: Decimal): string {
  if (shape.scale === 0) return `CAST(${sql} AS HUGEINT)`;
  if (shape.width > EXACT_DIGITS) return digitsOf(`CAST(${sql} AS VARCHAR)`);
  return `CAST(CAST(${sql} AS DOUBLE) * 1e${shape.scale} AS HUGEINT)`;
}

/** Ends with each operand's digits as a whole number, `a` and `b`, and for a trimmed one with its scale. */
function unscale(operands: Readonly<Record<"a" | "b", Decimal>>): Step[] {
  const read: Record<string, string> = {};
  const split: Record<string, string> = {};
  for (const [name, operand] of Object.entries(operands)) {
    read[name] = isTrimmed(operand) ? `rtrim(CAST(${operand.sql} AS VARCHAR), '0')` : unitsOf(operand);
    split[name] = isTrimmed(operand) ? digitsOf(`v.${name}`) : `v.${name}`;
    if (isTrimmed(operand)) split[`${name}_scale`] = `length(split_part(v.${name}, '.', 2))`;
  }
  return Object.values(operands).some(isTrimmed) ? [read, split] : [read];
}

/**
 * Ends with `a` and a positive `b` such that `a / b`, rounded to a whole number, is the quotient's digits to the
 * `places` that `quotientScale` chooses. Beside a wide divisor, the dividend with all its zeros may not fit, so
 * the remainder is yet to be multiplied by `late`.
 */
function prepare({ dividend, divisor, scale }: Operands): { steps: Step[]; isSplit: boolean } {
  const scaleOf = (name: string, operand: Decimal) => (isTrimmed(operand) ? `v.${name}_scale` : operand.shape.scale);
  const [a, b] = [scaleOf("a", dividend), scaleOf("b", divisor)];
  const scales = { ...(isTrimmed(dividend) && carry("a_scale")), ...(isTrimmed(divisor) && carry("b_scale")) };
  // The logarithm, made positive by a multiple of four, gives the position and value of the first base-10000 digit.
  const logarithm = (name: string, places: string | number) => `log10(greatest(abs(v.${name}), 1)) + (80 - ${places})`;
  const first = (log: string) => `floor(power(10, ${log} % 4) + 1e-9)`;
  const weight = `floor(v.x / 4) - floor(v.y / 4) - CAST(${first("v.x")} <= ${first("v.y")} AS DOUBLE)`;
  const zeros = `v.places + (${b} - ${a})`;
  const isSplit = divisor.shape.width > NARROW_WIDTH + 1;
  const late = `least(${zeros}, ${MAX_EXACT_POWER}, greatest(${MAX_WIDTH - 3} - floor(log10(v.b)), 0))`;
  const early = isSplit ? `(${zeros} - v.late)` : `(${zeros})`;
  const manyZeros = scale + divisor.shape.scale - (isTrimmed(dividend) ? 0 : dividend.shape.scale) > MAX_EXACT_POWER;
  const steps = [
    ...unscale({ a: dividend, b: divisor }),
    {
      a: "v.a * sign(v.b)",
      b: `CASE WHEN v.b <> 0 THEN abs(v.b) WHEN v.a + v.b IS NOT NULL THEN ${DIVISION_BY_ZERO} END`,
      x: logarithm("a", a),
      y: logarithm("b", b),
      ...scales,
    },
    {
      ...carry("a", "b"),
      ...scales,
      places: `least(greatest(${SIGNIFICANT_DIGITS} - 4 * (${weight}), ${a}, ${b}), ${scale})`,
    },
    ...(isSplit ? [{ ...carry("a", "b", "places"), ...scales, late }] : []),
    {
      ...carry("b", "places"),
      a: `v.a * ${manyZeros ? `${tenTo(`floor(${early} / 2)`)} * ${tenTo(`ceil(${early} / 2)`)}` : tenTo(early)}`,
      ...(isSplit && { late: tenTo("v.late") }),
    },
  ];
  return { steps, isSplit };
}

/**
 * Ends with the rounded `a / b` as `q`. A double estimates 15 digits at a time while the remainder stays exact. On
 * many rows this is several times as fast as DuckDB's 128-bit division.
 */
function byEstimates(kept: Step): Step[] {
  const estimate = "CAST(floor(v.r / v.b) AS HUGEINT)";
  const rest = { ...carry("b", "sign"), ...kept };
  const refine = { ...rest, q: `v.q + ${estimate}`, r: `v.r - ${estimate} * v.b` };
  return [
    { ...rest, sign: "sign(v.a)", q: "CAST(0 AS HUGEINT)", r: "abs(v.a)" },
    ...[refine, refine, refine],
    { ...kept, q: "(v.q + CAST(v.r >= v.b - v.r AS INTEGER)) * v.sign" },
  ];
}

/** A dividend of full width is most often a sum, of which there are few. */
function hasManyRows({ dividend }: Operands): boolean {
  return dividend.shape.width < MAX_WIDTH;
}

/** Ends with the quotient's digits `q`, to `places`. */
function divisionSteps(operands: Operands, checked: boolean): Step[] {
  const { steps, isSplit } = prepare(operands);
  const kept = { ...carry("places"), ...(checked && { lost: "v.lost" }) };
  const scaled = isSplit ? "v.a * v.late" : "v.a";
  const lost = `CASE WHEN abs(v.a / v.b)${isSplit ? " * v.late" : ""} < 1e${KEPT_DIGITS - 1} THEN ${scaled} % v.b <> 0 END`;
  const first = { ...carry("places"), ...(checked && { lost }) };
  if (hasManyRows(operands) && !isSplit) {
    const [start, ...others] = byEstimates(kept);
    return [...steps, { ...start, ...first }, ...others];
  }
  const half = "sign(v.a) * (v.b >> 1)";
  const q = isSplit ? `v.a // v.b * v.late + (v.a % v.b * v.late + ${half}) // v.b` : `(v.a + ${half}) // v.b`;
  return [...steps, { ...first, q }];
}

export function longDivision(operands: Operands): string {
  const { scale, mayVanish } = operands;
  const units = `v.q * ${tenTo(`${scale} - v.places`)}`;
  const result = mayVanish ? units : `CASE WHEN v.lost THEN ${TOO_SMALL} ELSE ${units} END`;
  return fromUnits(pipeline(divisionSteps(operands, !mayVanish), result), scale);
}

/** `round(dividend / divisor, places)`. On many rows, rounding the DECIMAL afterwards would cost more than the division. */
export function roundedDivision(operands: Operands, places: number): string {
  const again = {
    a: `v.q * ${tenTo(`greatest(${places} - v.places, 0)`)}`,
    b: tenTo(`greatest(v.places - ${places}, 0)`),
  };
  const rounding = hasManyRows(operands) ? byEstimates({}) : [{ q: "(v.a + sign(v.a) * (v.b >> 1)) // v.b" }];
  return fromUnits(pipeline([...divisionSteps(operands, false), again, ...rounding], "v.q"), places);
}
