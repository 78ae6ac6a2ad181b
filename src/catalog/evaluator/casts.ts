import { BOOLEAN, type DuckDBType, DuckDBTypeId as Id } from "@duckdb/node-api";
import { decline } from "./declined.js";
import { computed, type Expr } from "./expr.js";
import { holds, integerType, isInteger, isNull, isScalar, isText, JSON_TEXT, sameType, wider } from "./types.js";
import { asList, integer, type Value } from "./values.js";

type Conversion = (value: Value) => Value;

const unchanged: Conversion = (value) => value;

/** DuckDB's parser writes `true` as a cast of 't'. */
const TRUTHS = new Map<Value, boolean>([
  ["t", true],
  ["f", false],
]);

export function inRange(type: DuckDBType): (value: number | bigint) => Value {
  const range = integerType(type);
  return (value) => (holds(range, value) ? value : decline(`a value out of range for ${type}`));
}

function toInteger(from: DuckDBType, to: DuckDBType): Conversion {
  if (isInteger(from) && sameType(wider(from, to), to)) return unchanged;
  const checked = inRange(to);
  return (value) => {
    if (typeof value !== "string") return checked(typeof value === "bigint" ? value : Number(value));
    return /^-?\d{1,19}$/.test(value) ? checked(integer(BigInt(value))) : decline("text that is no plain integer");
  };
}

/** For values other than NULL. */
function conversion(from: DuckDBType, to: DuckDBType): Conversion {
  if (isNull(from) || sameType(from, to)) return unchanged;
  if (from.typeId === Id.LIST && to.typeId === Id.LIST) {
    const convert = conversion(from.valueType, to.valueType);
    return convert === unchanged
      ? unchanged
      : (list) => asList(list).map((item) => (item === null ? null : convert(item)));
  }
  if (isScalar(from) && isInteger(to)) return toInteger(from, to);
  if (isScalar(from) && isText(to)) return String;
  if (isInteger(from) && to.typeId === Id.FLOAT) return (value) => exactFloat(Number(value));
  if (isText(from) && to.typeId === Id.BOOLEAN) return (text) => TRUTHS.get(text) ?? decline("a spelling of a boolean");
  if (isText(from) && sameType(to, JSON_TEXT)) return validJson;
  if (sameType(from, JSON_TEXT) && isText(to)) return String;
  return decline(`a cast from ${from} to ${to}`);
}

function validJson(text: Value): Value {
  try {
    JSON.parse(String(text));
  } catch {
    decline("text that is not JSON");
  }
  // DuckDB refuses half a surrogate pair.
  return /\\ud/i.test(String(text)) ? decline("an escaped surrogate") : text;
}

function exactFloat(value: number): number {
  return Number.isSafeInteger(value) && Math.fround(value) === value ? value : decline("an integer that FLOAT rounds");
}

export function cast(value: Expr, type: DuckDBType): Expr {
  const convert = conversion(value.type, type);
  if (convert === unchanged) return value.as(type);
  const { run } = value;
  const converted = computed(type, [value], () => {
    const given = run();
    return given === null ? null : convert(given);
  });
  return isInteger(value.type) && isInteger(type) ? converted.with({ column: value.hints.column }) : converted;
}

/** A value where DuckDB wants that type, and would cast others by rules of its own. */
export function expecting(value: Expr, type: DuckDBType): Expr {
  wider(value.type, type);
  return cast(value, type);
}

export function asCondition(value: Expr): Expr {
  return value.type === BOOLEAN ? value : expecting(value, BOOLEAN);
}
