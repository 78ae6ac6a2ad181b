/** The plain functions of text. */
import { PgError, SqlState } from "../../../errors.js";
import { T } from "../../../types/index.js";
import { type Expr, raise } from "../../expr.js";
import { alike, forEach, guarded, numberConstant } from "../entries.js";
import { type Call, type FunctionTable, script } from "../table.js";

export const NEGATIVE_LENGTH = raise(SqlState.substringError, "negative substring length not allowed");
const TOO_LONG = raise(SqlState.programLimitExceeded, "requested length too large");
/** PostgreSQL's limit on the size of one value. */
const MAX_BYTES = 2 ** 30;

/** DuckDB counts a start below 1 from the end of the string. PostgreSQL counts on before its beginning. */
function substring(call: Call): string {
  const [, start, length] = call.args.map(numberConstant);
  const startsWithin = start !== undefined && start >= 1;
  const from = startsWithin ? "$2" : "CASE WHEN $2 < 1 THEN 1 ELSE $2 END";
  if (call.args.length === 2) return call.template(`substring($1, ${from})`);
  const count = startsWithin ? "$3" : "CASE WHEN $2 < 1 THEN greatest(CAST($2 AS BIGINT) + $3 - 1, 0) ELSE $3 END";
  const result = `substring($1, ${from}, ${count})`;
  return call.template(
    length !== undefined && length >= 0 ? result : guarded(3, [["$3 < 0", NEGATIVE_LENGTH]], result),
  );
}

/** `overlay` for any type that has `substring`, `||` and `length`. */
export function overlay(call: Call): Expr {
  const [whole, part, start] = [call.arg(0), call.arg(1), call.arg(2)];
  const count = call.args[3] ?? call.invoke("length", part);
  const before = call.invoke(
    "substring",
    whole,
    { sql: "1", type: T.int4 },
    { sql: `(${start.sql} - 1)`, type: T.int4 },
  );
  const after = call.invoke("substring", whole, call.invoke("+", start, count));
  return call.invoke("||", call.invoke("||", before, part), after);
}

function pad(name: "lpad" | "rpad"): (call: Call) => string {
  return (call) => {
    const length = numberConstant(call.arg(1));
    const plain = `${name}($1, $2, $3)`;
    if (call.arg(2).constant && length !== undefined && length < MAX_BYTES / 4) return call.template(plain);
    const padded = `CASE WHEN $3 = '' THEN left($1, greatest($2, 0)) ELSE ${plain} END`;
    return call.template(guarded(3, [[`$2 >= ${MAX_BYTES / 4}`, TOO_LONG]], padded));
  };
}

function splitPart(call: Call): string {
  const plain = "split_part($1, $2, $3)";
  const zero = raise(SqlState.invalidParameterValue, "field position must not be zero");
  // DuckDB's function turns NULL into an empty string.
  if (call.arg(1).constant && numberConstant(call.arg(2)))
    return call.template(`CASE WHEN $1 IS NOT NULL THEN ${plain} END`);
  return call.template(
    guarded(3, [["$3 = 0", zero]], `CASE WHEN $2 <> '' THEN ${plain} WHEN $3 IN (1, -1) THEN $1 ELSE '' END`),
  );
}

const invalidCharacter = (message: string, detail?: string) => raise(SqlState.programLimitExceeded, message, detail);

const CHR = guarded(
  1,
  [
    ["$1 < 0", raise(SqlState.invalidParameterValue, "character number must be positive")],
    ["$1 = 0", invalidCharacter("null character not permitted")],
    ["$1 > 1114111", invalidCharacter("requested character too large for encoding: ", "$1")],
    ["$1 BETWEEN 55296 AND 57343", invalidCharacter("requested character not valid for encoding: ", "$1")],
  ],
  "chr($1)",
);

const joinList = (list: string) => `array_to_string(${list}, '')`;

/** char(n) counts its padding. */
function paddedBytes(call: Call): string {
  return `CAST(strlen(${call.output(call.arg(0)).sql}) AS INTEGER)`;
}

const NORMAL_FORMS = ["NFC", "NFD", "NFKC", "NFKD"];

function normalize(text: unknown, form: unknown): string {
  const name = String(form).toUpperCase();
  if (!NORMAL_FORMS.includes(name))
    throw new PgError(SqlState.invalidParameterValue, `invalid normalization form: ${form}`);
  return String(text).normalize(name);
}

export const stringFunctions: FunctionTable = {
  ...alike(["||(text, text) text", "textcat(text, text) text"], "$1 || $2"),
  ...alike(["||(anynonarray, text) text", "||(text, anynonarray) text"], (call) =>
    call.args.map((arg) => call.cast(arg, T.text).sql).join(" || "),
  ),
  ...forEach(["length", "char_length", "character_length"], (name) =>
    alike([`${name}(text) int4`, `${name}(bpchar) int4`], "CAST(length($1) AS INTEGER)"),
  ),
  ...alike(["octet_length(text) int4", "octet_length(bpchar) int4"], paddedBytes),
  "bit_length(text) int4": "CAST(strlen($1) * 8 AS INTEGER)",
  "lower(text) text": "lower($1)",
  // DuckDB alone has a capital for the sharp s.
  "upper(text) text": "replace(upper($1), 'ẞ', 'ß')",
  "initcap(text) text": joinList(
    String.raw`list_transform(regexp_extract_all($1, '[\pL\pN]+|[^\pL\pN]+'), lambda word: upper(word[1]) || lower(word[2:]))`,
  ),
  ...forEach(["substring", "substr"], (name) =>
    alike([`${name}(text, int4) text`, `${name}(text, int4, int4) text`], substring),
  ),
  ...alike(["overlay(text, text, int4) text", "overlay(text, text, int4, int4) text"], overlay),
  "left(text, int4) text": "left($1, $2)",
  "right(text, int4) text": "right($1, $2)",
  ...alike(["strpos(text, text) int4", "position(text, text) int4"], "CAST(strpos($1, $2) AS INTEGER)"),
  ...alike(["starts_with(text, text) bool", "^@(text, text) bool"], "starts_with($1, $2)"),
  // With one argument, DuckDB's functions trim every kind of space.
  ...forEach(Object.entries({ btrim: "trim", ltrim: "ltrim", rtrim: "rtrim" }), ([name, duckdb]) => ({
    [`${name}(text) text`]: `${duckdb}($1, ' ')`,
    [`${name}(text, text) text`]: `${duckdb}($1, $2)`,
  })),
  "lpad(text, int4, text = ' ') text": pad("lpad"),
  "rpad(text, int4, text = ' ') text": pad("rpad"),
  "repeat(text, int4) text": `CASE WHEN strlen($1) * $2 >= ${MAX_BYTES} THEN ${TOO_LONG} ELSE repeat($1, $2) END`,
  "replace(text, text, text) text": "replace($1, $2, $3)",
  "translate(text, text, text) text": "translate($1, $2, $3)",
  // DuckDB's function keeps a combining mark after its letter.
  "reverse(text) text": `CASE WHEN strlen($1) = length($1) AND NOT contains($1, chr(13)) THEN reverse($1)
    ELSE ${joinList("list_reverse(string_split($1, ''))")} END`,
  "split_part(text, text, int4) text": splitPart,
  "ascii(text) int4": "ascii($1)",
  "chr(int4) text": CHR,
  "normalize(text, text = 'NFC') text": script(([text, form]) => normalize(text, form)),
  "is_normalized(text, text = 'NFC') bool": script(([text, form]) => normalize(text, form) === text),
};
