import { PgError, SqlState } from "../errors.js";
import { INTERVAL_FULL_RANGE, INTERVAL_RANGES, intervalModifiers, NO_PRECISION } from "./datetime/interval-range.js";
import { MAX_DECIMAL_WIDTH, TYPMOD_HEADER, type ValueType } from "./model.js";
import { arrayOf, decimalOf, isVector, T } from "./registry.js";

const MAX_CHARACTERS = 10_485_760;
const MAX_NUMERIC_PRECISION = 1000;
const MAX_SECOND_DIGITS = 6;

interface Modifier {
  encode(modifiers: readonly number[]): number;
  decode(typmod: number): number[];
}

function invalid(message: string): PgError {
  return new PgError(SqlState.invalidParameterValue, message);
}

function only(modifiers: readonly number[]): number {
  const [value] = modifiers;
  if (value === undefined || modifiers.length > 1) throw invalid("invalid type modifier");
  return value;
}

function length(name: string, limit: number, header: number): Modifier {
  return {
    encode(modifiers) {
      const value = only(modifiers);
      if (value < 1) throw invalid(`length for type ${name} must be at least 1`);
      if (value > limit) throw invalid(`length for type ${name} cannot exceed ${limit}`);
      return value + header;
    },
    decode: (typmod) => [typmod - header],
  };
}

function secondDigits(value: number, name: string, suffix = ""): number {
  if (value < 0) throw invalid(`${name}(${value})${suffix} precision must not be negative`);
  return Math.min(value, MAX_SECOND_DIGITS);
}

function precision(name: string, suffix = ""): Modifier {
  return { encode: (modifiers) => secondDigits(only(modifiers), name, suffix), decode: (typmod) => [typmod] };
}

const numeric: Modifier = {
  encode([digits = 0, scale = 0, ...extra]) {
    const limit = MAX_NUMERIC_PRECISION;
    if (extra.length > 0) throw invalid("invalid NUMERIC type modifier");
    if (digits < 1 || digits > limit) throw invalid(`NUMERIC precision ${digits} must be between 1 and ${limit}`);
    if (Math.abs(scale) > limit) throw invalid(`NUMERIC scale ${scale} must be between -${limit} and ${limit}`);
    return ((digits << 16) | (scale & 0x7ff)) + TYPMOD_HEADER;
  },
  decode: (typmod) => [(typmod - TYPMOD_HEADER) >> 16, (((typmod - TYPMOD_HEADER) & 0x7ff) ^ 1024) - 1024],
};

const interval: Modifier = {
  encode([range = INTERVAL_FULL_RANGE, digits, ...extra]) {
    if (!INTERVAL_RANGES.has(range) || extra.length > 0) throw invalid("invalid INTERVAL type modifier");
    if (digits !== undefined) return (range << 16) | secondDigits(digits, "INTERVAL");
    return range === INTERVAL_FULL_RANGE ? -1 : (range << 16) | NO_PRECISION;
  },
  decode: intervalModifiers,
};

const MODIFIERS = new Map<number, Modifier>([
  [T.bpchar.pg.oid, length("char", MAX_CHARACTERS, TYPMOD_HEADER)],
  [T.varchar.pg.oid, length("varchar", MAX_CHARACTERS, TYPMOD_HEADER)],
  [T.bit.pg.oid, length("bit", MAX_CHARACTERS * 8, 0)],
  [T.varbit.pg.oid, length("varbit", MAX_CHARACTERS * 8, 0)],
  [T.time.pg.oid, precision("TIME")],
  [T.timetz.pg.oid, precision("TIME", " WITH TIME ZONE")],
  [T.timestamp.pg.oid, precision("TIMESTAMP")],
  [T.timestamptz.pg.oid, precision("TIMESTAMP", " WITH TIME ZONE")],
  [T.numeric.pg.oid, numeric],
  [T.interval.pg.oid, interval],
]);

/** The type with what stands in parentheses after its name. An interval's modifiers are its field mask and precision. */
export function withTypmod(type: ValueType, modifiers: readonly number[]): ValueType {
  if (modifiers.length === 0) return type;
  if (type.element && !isVector(type)) return arrayOf(withTypmod(type.element, modifiers), type.dimensions);
  const modifier = MODIFIERS.get(type.pg.oid);
  if (!modifier) throw new PgError(SqlState.syntaxError, `type modifier is not allowed for type "${type.pg.name}"`);
  const typmod = modifier.encode(modifiers);
  return { ...(modifier === numeric ? declaredDecimal(modifiers) : type), typmod };
}

/** Past DuckDB's 38 digits the scale is kept and the whole part narrows, so a value that does not fit is an error. */
function declaredDecimal([digits = 0, declaredScale = 0]: readonly number[]): ValueType {
  if (declaredScale > MAX_DECIMAL_WIDTH) {
    throw new PgError(SqlState.featureNotSupported, `NUMERIC scale ${declaredScale} is not supported`, {
      detail: `DuckDB holds at most ${MAX_DECIMAL_WIDTH} digits.`,
    });
  }
  const scale = Math.max(declaredScale, 0);
  const width = Math.min(Math.max(digits - declaredScale, 0) + scale, MAX_DECIMAL_WIDTH);
  return decimalOf({ width, scale, floating: false });
}

/** The reverse of `withTypmod`: `[12, 2]` for numeric(12,2), and nothing where none was declared. */
export function modifiersOf(type: ValueType): number[] {
  return type.typmod < 0 ? [] : (MODIFIERS.get((type.element ?? type).pg.oid)?.decode(type.typmod) ?? []);
}

/** The type as `format_type` spells it: `character varying(5)`, `timestamp(3) with time zone[]`. */
export function formatType(type: ValueType): string {
  if (type.element && !isVector(type)) return `${formatType({ ...type.element, typmod: type.typmod })}[]`;
  const { sqlName, category, oid } = type.pg;
  const modifiers = modifiersOf(type);
  if (modifiers.length === 0) return sqlName;
  if (category === "D") return sqlName.replace(" ", `(${modifiers[0]}) `);
  if (oid !== T.interval.pg.oid) return `${sqlName}(${modifiers.join(",")})`;
  const [range = INTERVAL_FULL_RANGE, digits] = modifiers;
  return `${sqlName} ${INTERVAL_RANGES.get(range)}`.trimEnd() + (digits === undefined ? "" : `(${digits})`);
}
