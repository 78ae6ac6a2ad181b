/** Bit strings. Most operations go through their text, where DuckDB's string functions apply. */
import { SqlState } from "../../../errors.js";
import { formatType, modifiersOf, T } from "../../../types/index.js";
import { type Expr, raise } from "../../expr.js";
import { alike, forEach, guarded, readChecked } from "../entries.js";
import { type Call, type Cast, type CastTable, cast, type FunctionTable } from "../table.js";
import { outOfRange } from "./errors.js";
import { integerTypes } from "./integers.js";

const DIGITS = "CAST($1 AS VARCHAR)";
const EMPTY = raise(SqlState.featureNotSupported, "an empty bit string is not supported here");

function fromDigits(digits: string): string {
  return `CAST(CASE WHEN ${digits} = '' THEN ${EMPTY} ELSE ${digits} END AS BIT)`;
}

/** The function of that name for text, applied to the digits. */
function onDigits(name: string): (call: Call) => Expr | string {
  return (call) => {
    const args = call.args.map((arg) => (arg.type.pg.category === "V" ? call.cast(arg, T.text) : arg));
    const result = call.invoke(name, ...args);
    return call.returns.pg.category === "V" ? fromDigits(result.sql) : result;
  };
}

function bitwise(verb: string, result: string): string {
  const error = raise(SqlState.stringDataLengthMismatch, `cannot ${verb} bit strings of different sizes`);
  return `CASE WHEN length($1) <> length($2) THEN ${error} ELSE ${result} END`;
}

/** A negative distance shifts the other way. */
function shift(toLeft: string): string {
  return `CASE WHEN ${toLeft} >= 0 THEN $1 << least(${toLeft}, length($1))::INTEGER ELSE $1 >> least(-${toLeft}, length($1))::INTEGER END`;
}

const OUTSIDE = [
  "$2 < 0 OR $2 >= length($1)",
  raise(SqlState.arraySubscriptError, "bit index ", "$2 || ' out of valid range (0..' || (length($1) - 1) || ')'"),
] as const;

export const bitFunctions: FunctionTable = {
  "||(varbit, varbit) varbit": onDigits("||"),
  "&(bit, bit) bit": bitwise("AND", "$1 & $2"),
  "|(bit, bit) bit": bitwise("OR", "$1 | $2"),
  "#(bit, bit) bit": bitwise("XOR", "xor($1, $2)"),
  "~(bit) bit": "~ $1",
  "<<(bit, int4) bit": `CASE WHEN $2 IS NOT NULL THEN ${shift("CAST($2 AS BIGINT)")} END`,
  ">>(bit, int4) bit": `CASE WHEN $2 IS NOT NULL THEN ${shift("(0 - CAST($2 AS BIGINT))")} END`,
  ...alike(["length(bit) int4", "bit_length(bit) int4"], "CAST(length($1) AS INTEGER)"),
  "octet_length(bit) int4": "CAST((length($1) + 7) // 8 AS INTEGER)",
  "bit_count(bit) int8": "bit_count($1)",
  ...alike(["substring(bit, int4) bit", "substring(bit, int4, int4) bit"], onDigits("substring")),
  ...alike(["overlay(bit, bit, int4) bit", "overlay(bit, bit, int4, int4) bit"], onDigits("overlay")),
  "position(bit, bit) int4": `CASE WHEN length($1) = 0 THEN 0 ELSE CAST(strpos(${DIGITS}, CAST($2 AS VARCHAR)) AS INTEGER) END`,
  "get_bit(bit, int4) int4": guarded(2, [OUTSIDE], "get_bit($1, $2)"),
  "set_bit(bit, int4, int4) bit": guarded(
    3,
    [OUTSIDE, ["$3 NOT IN (0, 1)", raise(SqlState.invalidParameterValue, "new bit must be 0 or 1")]],
    "set_bit($1, $2, $3)",
  ),
};

function applyFixedLength({ target, context, template }: Cast): string {
  const [length] = modifiersOf(target);
  if (context === "explicit") return template(`CAST(rpad(${DIGITS}, ${length}, '0') AS BIT)`);
  const mismatch = raise(
    SqlState.stringDataLengthMismatch,
    "bit string length ",
    `length($1) || ' does not match type bit(${length})'`,
  );
  return template(`CASE WHEN length($1) <> ${length} THEN ${mismatch} ELSE CAST($1 AS BIT) END`);
}

function applyLengthLimit({ target, context, template }: Cast): string {
  const [length] = modifiersOf(target);
  if (context === "explicit") return template(fromDigits(`left(${DIGITS}, ${length})`));
  const tooLong = raise(SqlState.stringDataRightTruncation, `bit string too long for type ${formatType(target)}`);
  return template(`CASE WHEN length($1) > ${length} THEN ${tooLong} ELSE ${fromDigits(DIGITS)} END`);
}

/** The low bits of the integer, with its sign repeated where more are asked for. */
function fromInteger({ target, template }: Cast): Expr {
  const [length = 1] = modifiersOf(target);
  const digits = "CAST(CAST($1 AS BIT) AS VARCHAR)";
  return { sql: template(`CAST(right(repeat(${digits}[1], ${length}) || ${digits}, ${length}) AS BIT)`), type: target };
}

function relabel({ value, target }: Cast): Expr {
  return { sql: value.sql, type: { ...value.type, pg: target.pg, typmod: -1 } };
}

export const bitCasts: CastTable = {
  "bit as bit": cast("implicit", applyFixedLength),
  "varbit as varbit": cast("implicit", applyLengthLimit),
  "bit as varbit": cast("implicit", relabel),
  "varbit as bit": cast("implicit", relabel),
  ...forEach([T.bit, T.varbit], (type) => ({
    [`${type.pg.name} as text`]: cast("assignment"),
    [`text as ${type.pg.name}`]: cast(
      "explicit",
      `CASE WHEN regexp_full_match($1, 'x([0-9a-fA-F]{2})+') THEN CAST(unhex($1[2:]) AS BIT) ELSE ${readChecked(type, "[01]+")} END`,
    ),
  })),
  ...forEach(integerTypes.slice(1), ({ name, type, bits }) => ({
    [`${name} as bit`]: cast("explicit", fromInteger),
    [`bit as ${name}`]: cast(
      "explicit",
      `CASE WHEN length($1) > ${bits} THEN ${outOfRange(type.pg.sqlName)}
        ELSE CAST(bitstring($1, ${bits}) AS $type) END`,
    ),
  })),
};
