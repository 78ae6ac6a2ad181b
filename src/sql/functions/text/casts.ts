/** Casts among the string types. All are VARCHAR in DuckDB, and char(n) is held without its trailing blanks. */
import { SqlState } from "../../../errors.js";
import { MAX_NAME_BYTES } from "../../../types/codecs/strings.js";
import { formatType, modifiersOf } from "../../../types/index.js";
import { type Expr, raise } from "../../expr.js";
import { forEach } from "../entries.js";
import { type Cast, type CastTable, cast } from "../table.js";

/** No work in DuckDB, so a constant stays one. A declared length is applied afterwards. */
function relabel({ value, target }: Cast): Expr {
  return { sql: value.sql, type: { ...target, typmod: -1 }, constant: value.constant };
}

/** An explicit cast cuts the value. Storing it may cut only blanks. */
function applyLength(finish: (sql: string) => string): (conversion: Cast) => Expr | string {
  return ({ value, target, context, template }) => {
    const [length] = modifiersOf(target);
    const [held = Infinity] = modifiersOf(value.type);
    const { constant } = value;
    if (length === undefined || held <= length) return value.sql;
    if (typeof constant === "string" && constant.length <= length) return { sql: value.sql, type: target, constant };
    const cut = finish(`left($1, ${length})`);
    if (context === "explicit") return template(cut);
    const tooLong = raise(SqlState.stringDataRightTruncation, `value too long for type ${formatType(target)}`);
    return template(
      `CASE WHEN strlen($1) <= ${length} THEN $1 WHEN length(rtrim($1, ' ')) > ${length} THEN ${tooLong} ELSE ${cut} END`,
    );
  };
}

/** Cuts at 63 bytes, between characters. */
const AS_NAME = `CASE WHEN strlen($1) > ${MAX_NAME_BYTES} THEN
  decode(unhex(regexp_replace(left(hex($1), ${2 * MAX_NAME_BYTES + 2}), '..$|[C-F].([89AB].)+$', ''))) ELSE $1 END`;

function toName(conversion: Cast): Expr | string {
  const { constant } = conversion.value;
  const fits = typeof constant === "string" && Buffer.byteLength(constant) <= MAX_NAME_BYTES;
  return fits ? relabel(conversion) : conversion.template(AS_NAME);
}

/** "char" is one byte. One outside ASCII is held as it prints, in octal. */
const byteAsChar = (byte: string) =>
  String.raw`CASE WHEN ${byte} = 0 THEN '' WHEN ${byte} < 128 THEN chr(${byte}) ELSE printf('\%o', ${byte}) END`;

const AS_CHAR = String.raw`CASE WHEN strlen($1) <= 1 OR regexp_full_match($1, '\\[23][0-7]{2}') THEN $1
  ELSE ${byteAsChar("CAST('0x' || left(hex($1), 2) AS INTEGER)")} END`;

const octalDigit = (position: number) => `(ascii($1[${position}]) - 48)`;

export const stringCasts: CastTable = {
  "text as varchar": cast("implicit", relabel),
  "varchar as text": cast("implicit", relabel),
  "name as text": cast("implicit", relabel),
  "name as varchar": cast("assignment", relabel),
  "name as bpchar": cast("assignment", "rtrim($1, ' ')"),
  "varchar as varchar": cast(
    "implicit",
    applyLength((sql) => sql),
  ),
  "bpchar as bpchar": cast(
    "implicit",
    applyLength((sql) => `rtrim(${sql}, ' ')`),
  ),
  ...forEach(["text", "varchar"], (type) => ({
    [`${type} as bpchar`]: cast("implicit", "rtrim($1, ' ')"),
    // A constant's text may still have the blanks.
    [`bpchar as ${type}`]: cast("implicit", "$1"),
  })),
  ...forEach(["text", "varchar", "bpchar"], (type) => ({
    [`${type} as name`]: cast("implicit", toName),
    [`${type} as char`]: cast("assignment", AS_CHAR),
    [`char as ${type}`]: cast(type === "text" ? "implicit" : "assignment", "$1"),
  })),
  "char as int4": cast(
    "explicit",
    `CASE WHEN strlen($1) > 1 THEN ${octalDigit(2)} * 64 + ${octalDigit(3)} * 8 + ${octalDigit(4)} - 256 ELSE ascii($1) END`,
  ),
  "int4 as char": cast(
    "explicit",
    `CASE WHEN $1 NOT BETWEEN -128 AND 127 THEN ${raise(SqlState.numericValueOutOfRange, '"char" out of range')}
      ELSE ${byteAsChar("($1 & 255)")} END`,
  ),
};
