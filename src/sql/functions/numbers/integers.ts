/** The operators and functions of smallint, integer and bigint. DuckDB itself reports overflow. */
import { T } from "../../../types/index.js";
import { alike, forEach, numberConstant } from "../entries.js";
import type { Call, FunctionTable } from "../table.js";
import { DIVISION_BY_ZERO } from "./errors.js";

export const integerTypes = [
  { name: "int2", type: T.int2, bits: 16 },
  { name: "int4", type: T.int4, bits: 32 },
  { name: "int8", type: T.int8, bits: 64 },
] as const;

export type IntegerType = (typeof integerTypes)[number];

/** SQL for the low bits of a wider integer, read as two's complement. */
function wrapAround(sql: string, { type, bits }: IntegerType): string {
  const half = 2n ** BigInt(bits - 1);
  return `CAST(((${sql} + ${half}) & ${2n * half - 1n}) - ${half} AS ${type.duckdb})`;
}

function division(operator: "//" | "%"): (call: Call) => string {
  // The remainder of the least integer by -1 overflows in DuckDB.
  const byMinusOne = operator === "%" ? "WHEN $2 = -1 THEN $1 - $1 " : "";
  const checked = `CASE WHEN $2 = 0 AND $1 IS NOT NULL THEN ${DIVISION_BY_ZERO} ${byMinusOne}ELSE $1 ${operator} $2 END`;
  return (call) => call.template((numberConstant(call.arg(1)) ?? 0) > 0 ? `$1 ${operator} $2` : checked);
}

function functionsOf(integer: IntegerType): FunctionTable {
  const { name, type, bits } = integer;
  const unary = `(${name}) ${name}`;
  const binary = `(${name}, ${name}) ${name}`;
  // As in C, the distance of a shift counts modulo the width of the register.
  const distance = `($2 & ${Math.max(bits, 32) - 1})`;
  const wide = bits < 64 ? "BIGINT" : "HUGEINT";
  return {
    [`+${unary}`]: "$1",
    [`-${unary}`]: "- $1",
    ...alike([`@${unary}`, `abs${unary}`], "abs($1)"),
    [`+${binary}`]: "$1 + $2",
    [`-${binary}`]: "$1 - $2",
    [`*${binary}`]: "$1 * $2",
    [`/${binary}`]: division("//"),
    ...alike([`%${binary}`, `mod${binary}`], division("%")),
    [`~${unary}`]: "~ $1",
    [`&${binary}`]: "$1 & $2",
    [`|${binary}`]: "$1 | $2",
    [`#${binary}`]: "xor($1, $2)",
    [`<<(${name}, int4) ${name}`]: wrapAround(`$1 * (CAST(1 AS ${wide}) << ${distance})`, integer),
    [`>>(${name}, int4) ${name}`]: `CAST(CAST($1 AS BIGINT) >> ${distance} AS ${type.duckdb})`,
  };
}

/** The operators between two sizes. With them, a literal of unknown type takes the type of the other operand. */
function mixedFunctions(wider: IntegerType): FunctionTable {
  const narrower = integerTypes.filter(({ bits }) => bits < wider.bits);
  return forEach(narrower, ({ name }) =>
    forEach(["+", "-", "*", "/"], (operator) =>
      alike(
        [`${operator}(${name}, ${wider.name}) ${wider.name}`, `${operator}(${wider.name}, ${name}) ${wider.name}`],
        (call) => call.invoke(operator, ...call.args.map((arg) => call.cast(arg, wider.type))),
      ),
    ),
  );
}

export const integerFunctions: FunctionTable = {
  ...forEach(integerTypes, functionsOf),
  ...forEach(integerTypes, mixedFunctions),
  ...forEach(integerTypes.slice(1), ({ name, type }) =>
    forEach(["gcd", "lcm"], (common) => ({
      [`${common}(${name}, ${name}) ${name}`]: `CAST(${common}(CAST($1 AS HUGEINT), $2) AS ${type.duckdb})`,
    })),
  ),
  "to_hex(int4) text": "lower(to_hex(CAST($1 AS BIGINT) & 4294967295))",
  "to_hex(int8) text": "lower(to_hex($1))",
};
