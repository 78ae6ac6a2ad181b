/**
 * JSON text as SQL sees it. DuckDB's own functions print again what they extract, without its spaces and with its
 * numbers as doubles, so values are cut out of the text by regular expressions instead.
 */

import { SqlState } from "../../../errors.js";
import { quoteText } from "../../../quote.js";
import { T } from "../../../types/index.js";
import type { ValueType } from "../../../types/model.js";
import { type Expr, raise } from "../../expr.js";
import { filterList, letValue, mapList, once } from "../compose.js";
import type { FunctionTable, Translator } from "../table.js";
import { partsScript } from "./slices.js";

export type Flavor = "json" | "jsonb";
const FLAVORS: readonly Flavor[] = ["json", "jsonb"];

/** The entries that json and jsonb have alike. */
export function forEachFlavor(entries: (flavor: Flavor) => FunctionTable): FunctionTable {
  return { ...entries("json"), ...entries("jsonb") };
}

/** A regular expression cannot count brackets. What nests deeper than this goes to a script. */
const MATCHED_DEPTH = 5;

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;

function container(depth: number): string {
  return `[[{](?:[^][{}"]|${STRING}${depth > 1 ? `|${container(depth - 1)}` : ""})*[]}]`;
}

/** Any one value. */
export const VALUE = String.raw`(?:${STRING}|${container(MATCHED_DEPTH)}|[\w.+-]+)`;

export function flavorOf(type: ValueType): Flavor | undefined {
  return FLAVORS.find((flavor) => T[flavor].pg.oid === type.pg.oid);
}

/** The value's text, from its first token. */
export function documentText({ sql, type }: Expr): string {
  const text = `CAST(${sql} AS VARCHAR)`;
  return flavorOf(type) === "jsonb"
    ? text
    : `(CASE WHEN ${text} >= '!' THEN ${text} ELSE ltrim(${text}, E' \\t\\n\\r') END)`;
}

/** Reads a document that may be costly to compute. */
export function readDocument(translator: Translator, document: Expr, read: (text: string) => string): string {
  return once(translator, document, (named) => read(documentText(named)));
}

export const asJson = (text: string): string => `CAST(${text} AS JSON)`;

/** As `json_typeof` names it. */
export function kindOf(text: string): string {
  return `CASE ${text}[1] WHEN '{' THEN 'object' WHEN '[' THEN 'array' WHEN '"' THEN 'string' WHEN 'n' THEN 'null'
    WHEN 't' THEN 'boolean' WHEN 'f' THEN 'boolean' ELSE CASE WHEN ${text} IS NOT NULL THEN 'number' END END`;
}

/** `sql`, if the document is a container of that kind; otherwise the error for the other kind, or for a scalar. */
export function expectContainer(text: string, open: "[" | "{", errors: readonly [string, string], sql: string): string {
  const [ofOther, ofScalar] = errors.map((message) => raise(SqlState.invalidParameterValue, message));
  return `CASE WHEN starts_with(${text}, '${open}') THEN ${sql}
    WHEN ${text}[1] IN ('[', '{') THEN ${ofOther} WHEN ${text} IS NOT NULL THEN ${ofScalar} END`;
}

/** The texts of an array's elements, or of an object's keys and values in turn. */
export function partsOf(text: string): string {
  return `CASE WHEN regexp_full_match(${text}, '${VALUE}\\s*') THEN regexp_extract_all(substr(${text}, 2), '${VALUE}')
    ELSE ${partsScript.name}(${text}) END`;
}

/** What `->>` gives for a value: a string's contents, NULL for null, and anything else as it is written. */
export function unquoted(value: string, flavor: Flavor): string {
  const untranslatable = raise(SqlState.untranslatableCharacter, "unsupported Unicode escape sequence");
  const zero = String.raw`WHEN contains(${value}, '\u0000') AND regexp_matches(${value}, '^"([^\\]|\\.)*\\u0000')
    THEN ${untranslatable} `;
  return `CASE ${flavor === "json" ? zero : ""}WHEN starts_with(${value}, '"') THEN json_extract_string(${value}, '$')
    ELSE nullif(${value}, 'null') END`;
}

/** An object's members, as a list of whatever `member` makes of the texts of a key and its value. */
export function mapMembers(
  translator: Translator,
  text: string,
  member: (key: string, value: string) => string,
): string {
  return letValue(translator, partsOf(text), (parts) =>
    mapList(translator, `range(1, len(${parts}), 2)`, (index) =>
      member(`${parts}[${index}]`, `${parts}[${index} + 1]`),
    ),
  );
}

/** The strings that `?` finds in a jsonb value: keys, elements, or the value itself. */
export function topLevelStrings(translator: Translator, text: string): string {
  const elements = `json_extract(CASE WHEN starts_with(${text}, '[') THEN ${text} ELSE '[' || ${text} || ']' END, '$[*]')`;
  const strings = filterList(translator, elements, (element) => `starts_with(${element}, '"')`);
  return `CASE WHEN starts_with(${text}, '{') THEN json_keys(${text})
    ELSE ${mapList(translator, strings, (string) => `json_extract_string(${string}, '$')`)} END`;
}

/** An RFC 6901 pointer, the one kind of DuckDB's paths in which no key has a special meaning. */
export function pointerTo(path: readonly string[]): string {
  return quoteText(path.map((step) => `/${step.replaceAll("~", "~0").replaceAll("/", "~1")}`).join(""));
}
