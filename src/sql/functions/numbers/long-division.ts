/** Exact decimal division in SQL. DuckDB's own goes through a double. */
import type { DecimalShape } from "../../../types/model.js";
import { pipeline, type Step } from "../text/helper.js";
import { DIVISION_BY_ZERO, TOO_SMALL } from "./errors.js";
import { SIGNIFICANT_DIGITS } from "./exact.js";
import { type Decimal, fromUnits, KEPT_DIGITS, MAX_WIDTH } from "./shape.js";

/** A double holds the powers of ten up to this one exactly, and all whole numbers of this many digits. */
const MAX_EXACT_POWER = 22;
const EXACT_DIGITS = 15;

function tenTo(exponent: string): string {
  return `CAST(power(10, ${exponent}) AS HUGEINT)`;
}

function isTrimmed(shape: DecimalShape): boolean {
  return shape.floating && shape.scale > 0;
}

/** PostgreSQL would give each value of a floating shape its own scale, which its text without trailing zeros shows. */
function operand({ sql, shape }: Decimal): string {
  return isTrimmed(shape) ? `rtrim(CAST(${sql} AS VARCHAR), '0')` : sql;
}

/** The operand's digits as a whole number, and how many of them stand after the point. */
function unscaled(name: string, { shape }: Decimal): Step {
  const byText = `CAST(replace(CAST(v.${name} AS VARCHAR), '.', '') AS HUGEINT)`;
  if (isTrimmed(shape)) return { [name]: byText, [`${name}_scale`]: `length(split_part(v.${name}, '.', 2))` };
  const units = `round(CAST(v.${name} AS DOUBLE) * 1e${shape.scale})`;
  const byDouble = `CAST(${units} AS HUGEINT)`;
  const either = `CASE WHEN abs(${units}) < 1e${EXACT_DIGITS} THEN ${byDouble} ELSE ${byText} END`;
  return { [name]: shape.width <= EXACT_DIGITS ? byDouble : either, [`${name}_scale`]: String(shape.scale) };
}

/** The position and the value of the first base-10000 digit, as one number. */
function rank(name: string): string {
  const size = `(greatest(abs(v.${name}), 1) / power(10, v.${name}_scale))`;
  const weight = `floor(log10(${size}) / 4)`;
  return `(${weight} * 10000 + floor(${size} / power(10000, ${weight}) + 1e-9))`;
}

/**
 * Moves the next 15 digits from the remainder `r` to the quotient `q`. A double estimates them and the remainder
 * stays exact, which is many times faster than DuckDB's 128-bit division. The divisor is `b`.
 */
function refinements(count: number, carried: readonly string[]): Step[] {
  const estimate = "CAST(floor(v.r / v.b) AS HUGEINT)";
  const kept = Object.fromEntries(["b", ...carried].map((name) => [name, `v.${name}`]));
  return Array.from({ length: count }, () => ({ q: `v.q + ${estimate}`, r: `v.r - ${estimate} * v.b`, ...kept }));
}

const ROUNDED = "(v.q + CAST(v.r >= v.b - v.r AS INTEGER))";
const ZERO = "CAST(0 AS HUGEINT)";

/**
 * Ends with the quotient to the `places` that `quotientScale` chooses, but to no more than `scale`. The dividend with
 * all its zeros may not fit in 128 bits, so some are appended `late`, to the remainder.
 */
function divisionSteps(dividend: Decimal, divisor: Decimal, scale: number): Step[] {
  const wanted = `${SIGNIFICANT_DIGITS + 4} - 4 * CAST(ceil((${rank("a")} - ${rank("b")}) / 10000) AS INTEGER)`;
  const zeros = "v.places + v.shift";
  const late = `greatest(least(${zeros}, ${MAX_EXACT_POWER}, ${MAX_WIDTH - 3} - floor(log10(v.b))), 0)`;
  const same = { b: "v.b", sign: "v.sign", places: "v.places" };
  return [
    { a: operand(dividend), b: operand(divisor) },
    { ...unscaled("a", dividend), ...unscaled("b", divisor) },
    {
      a: "abs(v.a)",
      b: `CASE WHEN v.b <> 0 THEN abs(v.b) WHEN v.a IS NOT NULL AND v.b = 0 THEN ${DIVISION_BY_ZERO} END`,
      sign: "sign(v.a) * sign(v.b)",
      places: `least(greatest(${wanted}, v.a_scale, v.b_scale), ${scale})`,
      shift: "v.b_scale - v.a_scale",
    },
    { ...same, a: "v.a", early: `${zeros} - ${late}`, late },
    {
      ...same,
      q: ZERO,
      r: `v.a * ${tenTo("floor(v.early / 2)")} * ${tenTo("ceil(v.early / 2)")}`,
      late: tenTo("v.late"),
    },
    ...refinements(2, ["sign", "places", "late"]),
    { ...same, q: "v.q * v.late", r: "v.r * v.late" },
    ...refinements(2, ["sign", "places"]),
  ];
}

export function longDivision(dividend: Decimal, divisor: Decimal, scale: number): string {
  const units = `${ROUNDED} * v.sign * ${tenTo(`${scale} - v.places`)}`;
  const vanishes = `v.q < 1e${KEPT_DIGITS - 1} AND v.r % v.b <> 0`;
  // What is left of a difference between rounded values is noise, which may vanish.
  const mayVanish = dividend.shape.quotient !== undefined;
  const result = mayVanish ? units : `CASE WHEN ${vanishes} THEN ${TOO_SMALL} ELSE ${units} END`;
  return fromUnits(pipeline(divisionSteps(dividend, divisor, scale), result), scale);
}

/** `round(dividend / divisor, places)`. Rounding the DECIMAL afterwards would cost more than the division. */
export function roundedDivision(dividend: Decimal, divisor: Decimal, scale: number, places: number): string {
  const again = {
    q: ZERO,
    r: ROUNDED,
    b: tenTo(`greatest(v.places - ${places}, 0)`),
    factor: `v.sign * ${tenTo(`greatest(${places} - v.places, 0)`)}`,
  };
  const steps = [...divisionSteps(dividend, divisor, scale), again, ...refinements(3, ["factor"])];
  return fromUnits(pipeline(steps, `${ROUNDED} * v.factor`), places);
}
