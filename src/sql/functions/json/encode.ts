/** Any value as JSON text, by the rules of `to_json` and `to_jsonb`. */

import { quoteText } from "../../../quote.js";
import { arrayOf, canonical, memberName, T } from "../../../types/index.js";
import { compareJsonKeys } from "../../../types/json/print.js";
import type { Expr } from "../../expr.js";
import { depthOf } from "../arrays/shape.js";
import { joinTexts } from "../arrays/strings.js";
import { letValue, mapList, pureScript } from "../compose.js";
import type { Translator } from "../table.js";
import { schemaTexts } from "../time/text-casts.js";
import { normalized } from "./casts.js";
import { type Flavor, flavorOf } from "./syntax.js";

export interface Punctuation {
  readonly comma: string;
  readonly colon: string;
}

export const PUNCTUATION: Readonly<Record<Flavor, Punctuation>> = {
  json: { comma: ",", colon: ":" },
  jsonb: { comma: ", ", colon: ": " },
};

export const quoteScript = pureScript("duckgres_json_quote", [T.text], T.text, ([text]) => JSON.stringify(text));

/** DuckDB writes the escapes of these control characters with a capital letter. */
export function quoted(text: string): string {
  return String.raw`CASE WHEN regexp_matches(${text}, '[\x0b\x0e\x0f\x1a-\x1f]') THEN ${quoteScript.name}(${text})
    ELSE CAST(to_json(${text}) AS VARCHAR) END`;
}

const inQuotes = (text: string): string => `'"' || ${text} || '"'`;

/** JSON has no NaN or infinity, and jsonb no exponent or negative zero. */
function encodeNumber(translator: Translator, value: Expr, flavor: Flavor): string {
  const text = translator.output(value).sql;
  if (!/^(FLOAT|DOUBLE|VARCHAR)$/.test(value.type.duckdb)) return text;
  return letValue(translator, text, (number) => {
    const plain = `WHEN contains(${number}, 'e') OR ${number} = '-0' THEN ${normalized(number)} `;
    return `CASE WHEN ${number} IN ('NaN', 'Infinity', '-Infinity') THEN ${inQuotes(number)}
      ${flavor === "jsonb" ? plain : ""}ELSE ${number} END`;
  });
}

export function isNumber({ type }: Expr): boolean {
  return [T.int2, T.int4, T.int8, T.float4, T.float8, T.numeric].some(({ pg }) => pg.oid === type.pg.oid);
}

export function encodeElements(translator: Translator, array: Expr, flavor: Flavor, comma: string): string {
  const element = array.type.element ?? T.text;
  const type = depthOf(array) > 1 ? arrayOf(element, depthOf(array) - 1) : element;
  const texts = mapList(translator, array.sql, (sql) => encodeMember(translator, { sql, type }, flavor));
  return `'[' || ${joinTexts(texts, quoteText(comma), array.sql)} || ']'`;
}

/** An object whose keys are known here, so that jsonb's order costs nothing when it runs. */
export function objectText(
  members: readonly [string, string][],
  flavor: Flavor,
  { comma, colon }: Punctuation,
): string {
  const ordered = flavor === "json" ? members : [...new Map(members)].sort(([one], [two]) => compareJsonKeys(one, two));
  const parts = ordered.flatMap(([key, value], index) => [
    quoteText(`${index === 0 ? "" : comma}${JSON.stringify(key)}${colon}`),
    value,
  ]);
  return `concat(${["'{'", ...parts, "'}'"].join(", ")})`;
}

export function encodeFields(translator: Translator, record: Expr, flavor: Flavor, punctuation: Punctuation): string {
  const members = (record.type.fields ?? []).map(({ name, type }, index): [string, string] => {
    const field = record.members?.[index] ?? { sql: `struct_extract(${record.sql}, '${memberName(index)}')`, type };
    return [name, encodeMember(translator, field, flavor)];
  });
  const object = objectText(members, flavor, punctuation);
  return record.members && !record.wholeRow ? object : `CASE WHEN ${record.sql} IS NOT NULL THEN ${object} END`;
}

/** SQL for the JSON text, which is NULL for a NULL. */
export function encode(translator: Translator, value: Expr, flavor: Flavor): string {
  const { sql, type } = value;
  const own = flavorOf(type);
  if (own) {
    const text = `CAST(CAST(${sql} AS JSON) AS VARCHAR)`;
    return own === "json" && flavor === "jsonb" ? normalized(text) : text;
  }
  if (type.element) return encodeElements(translator, value, flavor, PUNCTUATION[flavor].comma);
  if (type.fields) return encodeFields(translator, value, flavor, PUNCTUATION[flavor]);
  if (type.pg.oid === T.bool.pg.oid) return `CAST(${sql} AS VARCHAR)`;
  if (isNumber(value)) return encodeNumber(translator, value, flavor);
  const schemaText = type.pg.category === "D" ? schemaTexts[type.pg.name] : undefined;
  if (schemaText) return inQuotes(schemaText(type.native ? `CAST(${sql} AS ${canonical(type).duckdb})` : sql));
  const text = translator.output(value).sql;
  return text === sql ? quoted(text) : letValue(translator, text, quoted);
}

/** Inside a container a NULL is JSON's null. */
export function encodeMember(translator: Translator, value: Expr, flavor: Flavor): string {
  return `coalesce(${encode(translator, value, flavor)}, 'null')`;
}
