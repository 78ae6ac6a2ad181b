/** Joining an array into text, and splitting text into one. */

import { T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { mapList } from "../compose.js";
import type { Call, FunctionTable, Translator } from "../table.js";
import { flattened } from "./shape.js";

/**
 * Joins a list of texts with a constant separator, leaving out NULLs. No texts give NULL, or '' where the `source`
 * that they were made from is given and is not NULL.
 */
export function joinTexts(list: string, separator: string, source?: string): string {
  const joined = `list_aggregate(${list}, 'string_agg', ${separator})`;
  return source ? `coalesce(${joined}, CASE WHEN ${source} IS NOT NULL THEN '' END)` : joined;
}

/** The elements as their type prints them, in one list. */
export function elementTexts(translator: Translator, array: Expr): string {
  const type = array.type.element ?? T.text;
  if (type.pg.oid === T.text.pg.oid) return flattened(array);
  return mapList(translator, flattened(array), (sql) => translator.output({ sql, type }).sql);
}

function join(call: Call): string {
  const [separator, forNull] = [call.arg(1), call.args[2]];
  const elements = elementTexts(call, call.arg(0));
  const texts = forNull ? mapList(call, elements, (text) => `coalesce(${text}, ${forNull.sql})`) : elements;
  if (typeof separator.constant === "string") return joinTexts(texts, separator.sql, call.arg(0).sql);
  // DuckDB's separator must be a constant.
  const prefixed = mapList(call, texts, (text) => `${separator.sql} || ${text}`);
  return `substr(${joinTexts(prefixed, "''", call.arg(0).sql)}, length(${separator.sql}) + 1)`;
}

/** A NULL delimiter splits into characters and an empty one does not split: the reverse of DuckDB. */
function split(call: Call): string {
  const [text, delimiter, forNull] = call.args.map(({ sql }) => sql);
  const parts = `CASE WHEN ${text} = '' THEN CAST([] AS VARCHAR[]) WHEN ${delimiter} IS NULL THEN string_split(${text}, '')
    ELSE string_split(${text}, nullif(${delimiter}, '')) END`;
  return forNull ? mapList(call, parts, (part) => `nullif(${part}, ${forNull})`) : parts;
}

export const stringFunctions: FunctionTable = {
  "array_to_string(anyarray, text) text": join,
  "array_to_string(anyarray, text, text) text": join,
  "string_to_array(text, text) text[]": split,
  "string_to_array(text, text, text) text[]": split,
  "string_to_table(text, text) setof text": split,
  "string_to_table(text, text, text) setof text": split,
};
