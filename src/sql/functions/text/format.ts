/** Functions that build text from values of any type, and the quoting of SQL names and literals. */
import { listValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../../errors.js";
import { requireHeap } from "../../../heap.js";
import { quoteText } from "../../../quote.js";
import { arrayOf, characterCount, T } from "../../../types/index.js";
import type { Datum } from "../../../types/model.js";
import { type Expr, raise } from "../../expr.js";
import { elementTexts } from "../arrays/strings.js";
import { mapList, pureScript, textsOf } from "../compose.js";
import { alike } from "../entries.js";
import { type Call, type Definition, type FunctionTable, scalar, script, type Translation } from "../table.js";

const NULL_IDENTIFIER = "null values cannot be formatted as an SQL identifier";
const MAX_WIDTH = 2 ** 28;

const QUOTE_LITERAL = String.raw`CASE WHEN contains($1, '\') THEN 'E''' ELSE '''' END
  || replace(replace($1, '''', ''''''), '\', '\\') || ''''`;

/** Arguments are counted from 0. */
interface Specifier {
  readonly type: string;
  readonly argument: number;
  readonly leftAligned: boolean;
  readonly width: number;
  readonly widthArgument: number | undefined;
}

const PIECE = /[^%]+|%%|%(?:(\d+)\$)?(-*)(?:(\*)(?:(\d+)(\$?))?|(\d+))?(.?)/gsu;

function invalidFormat(message: string): PgError {
  return new PgError(SqlState.invalidParameterValue, message, { hint: 'For a single "%" use "%%".' });
}

function readNumber(digits: string): number {
  if (Number(digits) >= 2 ** 31) throw new PgError(SqlState.numericValueOutOfRange, "number is out of range");
  return Number(digits);
}

function parseFormat(format: string, count: number): (string | Specifier)[] {
  let next = 0;
  const take = (position: string | undefined): number => {
    if (position !== undefined) next = readNumber(position) - 1;
    if (next >= 0 && next < count) return next++;
    const message =
      next < 0 ? "format specifies argument 0, but arguments are numbered from 1" : "too few arguments for format()";
    throw new PgError(SqlState.invalidParameterValue, message);
  };
  return [...format.matchAll(PIECE)].map(([text, position, minus, star, starPosition, dollar, width = "0", type]) => {
    if (type === undefined) return text === "%%" ? "%" : text;
    if (type === "") throw invalidFormat("unterminated format() type specifier");
    if (dollar === "")
      throw new PgError(SqlState.invalidParameterValue, 'width argument position must be ended by "$"');
    if (!"sIL".includes(type)) throw invalidFormat(`unrecognized format() type specifier "${type}"`);
    const widthArgument = star ? take(starPosition) : undefined;
    return { type, argument: take(position), leftAligned: minus !== "", width: readNumber(width), widthArgument };
  });
}

function align(text: string, width: number, leftAligned: boolean): string {
  if (Math.abs(width) > MAX_WIDTH) throw new PgError(SqlState.programLimitExceeded, "requested length too large");
  const padding = width === 0 ? "" : " ".repeat(Math.max(Math.abs(width) - characterCount(text), 0));
  return leftAligned || width < 0 ? text + padding : padding + text;
}

/** Takes the arguments three times: as they are, as names, and as literals. */
export const formatScript = pureScript(
  "duckgres_format",
  [T.text, arrayOf(T.text), arrayOf(T.text), arrayOf(T.text)],
  T.text,
  ([format, ...lists]) => {
    const [texts = [], names = [], literals = []] = lists.map(textsOf);
    const pieces = parseFormat(String(format), texts.length).map((piece) => {
      if (typeof piece === "string") return piece;
      const text = (piece.type === "I" ? names : piece.type === "L" ? literals : texts)[piece.argument];
      if (text === null && piece.type === "I") throw new PgError(SqlState.nullValueNotAllowed, NULL_IDENTIFIER);
      const width = piece.widthArgument === undefined ? piece.width : Number(texts[piece.widthArgument]);
      if (Number.isInteger(width)) return align(text ?? "", width, piece.leftAligned);
      const message = `invalid input syntax for type integer: "${texts[piece.widthArgument ?? 0]}"`;
      throw new PgError(SqlState.invalidTextRepresentation, message);
    });
    return pieces.join("");
  },
);

/** A list of the texts of the variadic arguments, which begin at that index. */
function textList(call: Call, from: number): string {
  if (!call.variadicArray) {
    return `CAST([${call.args
      .slice(from)
      .map((arg) => call.output(arg).sql)
      .join(", ")}] AS VARCHAR[])`;
  }
  return elementTexts(call, call.arg(from));
}

function specifierSql(call: Call, { type, argument }: Specifier): string {
  const text = call.output(call.arg(argument + 1));
  if (type === "s") return text.sql;
  if (type === "L") return call.invoke("quote_nullable", text).sql;
  return `coalesce(${call.invoke("quote_ident", text).sql}, ${raise(SqlState.nullValueNotAllowed, NULL_IDENTIFIER)})`;
}

function format(call: Call): string {
  const { sql, constant } = call.arg(0);
  const pieces =
    typeof constant === "string" && !call.variadicArray ? parseFormat(constant, call.args.length - 1) : undefined;
  if (pieces?.every((piece) => typeof piece === "string" || (piece.width === 0 && piece.widthArgument === undefined))) {
    const parts = pieces.map((piece) => (typeof piece === "string" ? quoteText(piece) : specifierSql(call, piece)));
    return `concat(${["''", ...parts].join(", ")})`;
  }
  const texts = `coalesce(${textList(call, 1)}, [])`;
  const quoted = (name: string) => mapList(call, texts, (item) => call.invoke(name, { sql: item, type: T.text }).sql);
  return `duckgres_format(${sql}, ${texts}, ${quoted("quote_ident")}, ${quoted("quote_nullable")})`;
}

function concatenate(call: Call, separator: string, from: number): string {
  const outputs = call.args.slice(from).map((arg) => call.output(arg).sql);
  if (!call.variadicArray) return `concat_ws(${separator}, ${outputs.join(", ")})`;
  const present = `list_filter(${textList(call, from)}, lambda text: text IS NOT NULL)`;
  return call.invoke("array_to_string", { sql: present, type: arrayOf(T.text) }, { sql: separator, type: T.text }).sql;
}

function countOf(test: string): Translation {
  return (call) => {
    if (call.variadicArray) return `CAST(len(list_filter(${textList(call, 0)}, lambda text: text ${test})) AS INTEGER)`;
    return call.args.map(({ sql }) => `CAST(${sql} ${test} AS INTEGER)`).join(" + ");
  };
}

function variadic(translate: Translation): Definition {
  return scalar(translate, { takesArray: true });
}

const NAME_PART = /\s*(?:"((?:[^"]|"")*)"|([A-Za-z_\P{ASCII}][\w$\P{ASCII}]*))\s*(\.?)/guy;

function parseIdentifier([text, strict]: readonly Datum[]): Datum {
  const source = String(text);
  const matches = [...source.matchAll(NAME_PART)];
  const last = matches.find(([, , , dot]) => dot === "");
  const parts = matches
    .slice(0, last && matches.indexOf(last) + 1)
    .map(
      ([, quoted, plain = ""]) =>
        quoted?.replaceAll('""', '"') ?? plain.replace(/[A-Z]/g, (letter) => letter.toLowerCase()),
    );
  if (!last || parts.includes("") || (strict && last.index + last[0].length < source.length)) {
    throw new PgError(SqlState.invalidParameterValue, `string is not a valid identifier: "${source}"`);
  }
  return listValue(parts);
}

/** `replace` lists every match before it replaces one. */
const BYTES_PER_CHARACTER = 30;

function unescapeUnicode([text]: readonly Datum[]): string {
  requireHeap(String(text).length * BYTES_PER_CHARACTER);
  const escapes = /\\(?:\\|u?([0-9a-fA-F]{4})|\+([0-9a-fA-F]{6})|U([0-9a-fA-F]{8})|)/g;
  const result = String(text).replace(escapes, (whole, short, long, longest) => {
    if (whole === "\\\\") return "\\";
    if (whole === "\\") throw new PgError(SqlState.syntaxError, "invalid Unicode escape");
    const code = Number.parseInt(short ?? long ?? longest, 16);
    if (code > 0 && code <= 0x10ffff) return String.fromCodePoint(code);
    const digits = code.toString(16).toUpperCase().padStart(4, "0");
    throw new PgError(SqlState.invalidParameterValue, `invalid Unicode code point: ${digits}`);
  });
  if (/\p{Surrogate}/u.test(result)) throw new PgError(SqlState.syntaxError, "invalid Unicode surrogate pair");
  return result;
}

function ofText(name: string): (call: Call) => Expr {
  return (call) => call.invoke(name, call.cast(call.arg(0), T.text));
}

export const formatFunctions: FunctionTable = {
  "concat(variadic any) text": variadic((call) => concatenate(call, "''", 0)),
  "concat_ws(text, variadic any) text": variadic((call) => concatenate(call, call.arg(0).sql, 1)),
  ...alike(["format(text) text", "format(text, variadic any) text"], variadic(format)),
  "num_nulls(variadic any) int4": variadic(countOf("IS NULL")),
  "num_nonnulls(variadic any) int4": variadic(countOf("IS NOT NULL")),
  "quote_literal(text) text": QUOTE_LITERAL,
  "quote_literal(anyelement) text": ofText("quote_literal"),
  "quote_nullable(text) text": `coalesce(${QUOTE_LITERAL}, 'NULL')`,
  "quote_nullable(anyelement) text": ofText("quote_nullable"),
  "parse_ident(str text, strict bool = true) text[]": script(parseIdentifier),
  "unistr(text) text": script(unescapeUnicode),
};
