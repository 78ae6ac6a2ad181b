/** `->`, `->>`, `#>`, `#>>` and the functions that they stand for. */

import type { DuckDBListValue } from "@duckdb/node-api";
import { escapeRegex, quoteText } from "../../../quote.js";
import { parseText, T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { flattened } from "../arrays/shape.js";
import { joinTexts } from "../arrays/strings.js";
import { filterList, letValue, mapList, once } from "../compose.js";
import { textLiteral } from "../entries.js";
import { type Call, type FunctionTable, scalar, type Translator } from "../table.js";
import { CAST_TO_JSONB, normalized } from "./casts.js";
import { descendScript, descendToTextScript, indexIn } from "./slices.js";
import { asJson, documentText, flavorOf, forEachFlavor, partsOf, pointerTo, unquoted, VALUE } from "./syntax.js";

/** Each element that is skipped makes the regular expression longer. */
const MAX_SKIPPED_ELEMENTS = 3;

/** What DuckDB's extraction may have changed, a container or a fraction, and the NUL that no text may hold. */
const REPRINTED = String.raw`^(?:[[{]|-?\d+[.e])|\x00`;

/** A way into a document, as SQL. */
interface Route {
  /** The text of the value there, as it is written. */
  readonly slice: string;
  /** What `->>` gives, where there is a faster way to it than through the slice. */
  readonly text?: string;
}

/** Matches up to the value of a member or element, or else everything. Of a json object's repeated keys the last counts. */
function lead(step: string, repeatedKeys: boolean): string {
  const member = String.raw`\{(?:[\s,:]|${VALUE})*${repeatedKeys ? "" : "?"}${escapeRegex(JSON.stringify(step))}\s*:`;
  const index = indexIn(step);
  const element = index === undefined ? "" : String.raw`|\[(?:\s*${VALUE}\s*,){${index}}`;
  return quoteText(String.raw`(?s)^\s*(?:${member}${element}|.*)\s*`);
}

function isMatchable(step: string): boolean {
  const index = indexIn(step);
  return index === undefined || (String(index) === step && index >= 0 && index <= MAX_SKIPPED_ELEMENTS);
}

function hasEscapedKey(document: string): string {
  return String.raw`(contains(${document}, '\') AND regexp_matches(${document}, '\\[u/](?:[^"\\]|\\.)*"\s*:'))`;
}

/** A later key can escape the match by its spelling, or behind a value that nests too deep. */
function mayHideRepeat(document: string, path: readonly string[]): string {
  const repeats = path.map((step) => {
    const key = quoteText(JSON.stringify(step));
    return `strlen(${document}) - strlen(replace(${document}, ${key}, '')) > strlen(${key})`;
  });
  return String.raw`${hasEscapedKey(document)} OR ((${repeats.join(" OR ")}) AND NOT regexp_full_match(${document}, '\s*${VALUE}\s*'))`;
}

function constantRoute(translator: Translator, { sql, type }: Expr, path: readonly string[]): Route {
  const scripted = `${descendScript.name}(${sql}, [${path.map(quoteText).join(", ")}])`;
  if (!path.every(isMatchable)) return { slice: scripted };

  const repeatedKeys = flavorOf(type) === "json";
  const rest = path.reduce((from, step) => `regexp_replace(${from}, ${lead(step, repeatedKeys)}, '')`, sql);
  const matched = `regexp_extract_all(${rest}, '^${VALUE}')[1]`;
  const at = `${sql}, ${pointerTo(path)}`;
  // The match fails also on a document that nests too deep, or spells the key with escapes.
  const slice = `coalesce(${matched}, CASE WHEN json_exists(${at}) THEN ${scripted} END)`;
  // DuckDB would take the first of repeated keys.
  if (repeatedKeys) return { slice: `CASE WHEN ${mayHideRepeat(sql, path)} THEN ${scripted} ELSE ${slice} END` };
  const text = letValue(
    translator,
    `json_extract_string(${at})`,
    (quick) => `CASE WHEN regexp_matches(${quick}, '${REPRINTED}') AND json_type(${at}) <> 'VARCHAR'
      THEN coalesce(${matched}, ${scripted}) ELSE ${quick} END`,
  );
  return { slice, text };
}

/** DuckDB extracts by a path that has no odd index in it, and no key that a json document holds more than once. */
function computedRoute(translator: Translator, { sql, type }: Expr, path: string): Route {
  const steps = mapList(translator, path, (step) => `'/' || replace(replace(${step}, '~', '~0'), '/', '~1')`);
  const awkward = filterList(translator, path, (step) => {
    const odd = String.raw`${step} IS NULL OR regexp_full_match(${step}, '[\s+0-]+\d+')`;
    return flavorOf(type) === "json"
      ? `${odd} OR len(string_split(${sql}, to_json(${step}))) > 2 OR ${hasEscapedKey(sql)}`
      : odd;
  });
  const extracted = `CASE WHEN len(${path}) > 0 AND len(${awkward}) = 0
    THEN json_extract_string(${sql}, ${joinTexts(steps, "''")}) ELSE '{' END`;
  const text = letValue(
    translator,
    extracted,
    (quick) =>
      `CASE WHEN regexp_matches(${quick}, '${REPRINTED}') THEN ${descendToTextScript.name}(${sql}, ${path}) ELSE ${quick} END`,
  );
  return { slice: `${descendScript.name}(${sql}, ${path})`, text };
}

function routeOf(translator: Translator, document: Expr, steps: readonly Expr[]): Route {
  const constants = steps.flatMap(({ constant }) => constant ?? []);
  if (constants.length === steps.length && steps.length > 0) return constantRoute(translator, document, constants);
  return computedRoute(translator, document, `CAST([${steps.map(({ sql }) => sql).join(", ")}] AS VARCHAR[])`);
}

/** The route's value in jsonb's normal form. A string's contents and a plain word or integer have no other. */
function normalizedRoute(translator: Translator, { slice }: Route): Route {
  const text = letValue(
    translator,
    slice,
    (value) => String.raw`CASE WHEN regexp_matches(${value}, '^(?:["tfn]|-?[1-9]\d*$)') THEN ${unquoted(value, "json")}
      ELSE ${normalized(value)} END`,
  );
  return { slice: normalized(slice), text };
}

type Result = "json" | "text";

function follow(translator: Translator, document: Expr, { slice, text }: Route, result: Result): string {
  if (result === "json") return asJson(slice);
  return text ?? letValue(translator, slice, (value) => unquoted(value, flavorOf(document.type) ?? "json"));
}

/** The text of an object's member, as it is written. */
export function memberText(translator: Translator, document: Expr, key: string): string {
  return constantRoute(translator, document, [key]).slice;
}

/** A key that spells no index, so that it means the same as an element of a path. */
function isPlainKey({ constant, type }: Expr): boolean {
  return type.pg.oid === T.text.pg.oid && typeof constant === "string" && indexIn(constant) === undefined;
}

/** `a -> 'b' -> 'c'` reads `a` once, as `a #> '{b,c}'`. */
function fused(document: Expr, steps: readonly Expr[]): [Expr, ...Expr[]] {
  const [source, key] = document.call?.name === "->" ? document.call.args : [];
  return source && key && isPlainKey(key) ? fused(source, [key, ...steps]) : [document, ...steps];
}

/** Of a document that is cast to jsonb on the spot, only the part that is found needs the normal form. */
function descend(call: Call, steps: readonly Expr[], result: Result): string {
  const [start, ...keys] = fused(call.arg(0), steps);
  const uncast = start.call?.name === CAST_TO_JSONB ? start.call.args[0] : undefined;
  return call.share([uncast ?? start, ...keys], (shared, ...path) =>
    once(call, shared, (document) => {
      const route = routeOf(call, document, path);
      return follow(call, document, uncast ? normalizedRoute(call, route) : route, result);
    }),
  );
}

function byKey(call: Call, result: Result): string {
  const key = call.arg(1);
  if (isPlainKey(key)) return descend(call, [key], result);
  return once(call, call.arg(0), (document) => {
    const found = follow(call, document, routeOf(call, document, [key]), result);
    return `CASE WHEN starts_with(${documentText(document)}, '{') THEN ${found} END`;
  });
}

function elementAt(call: Call, document: Expr, result: Result): string {
  const index = call.arg(1);
  const text = documentText(document);
  const skipped = Number(index.constant ?? -1);
  const element =
    skipped >= 0 && skipped <= MAX_SKIPPED_ELEMENTS
      ? constantRoute(call, document, [String(skipped)])
      : { slice: `(${partsOf(text)})[${index.sql} + CAST(${index.sql} >= 0 AS BIGINT)]` };
  const ofArray = `WHEN starts_with(${text}, '[') THEN ${follow(call, document, element, result)}`;
  if (flavorOf(document.type) === "json") return `CASE ${ofArray} END`;
  // PostgreSQL keeps a jsonb scalar as an array of one element, and it shows.
  const itself = follow(call, document, { slice: text }, result);
  return `CASE ${ofArray} WHEN NOT starts_with(${text}, '{') AND ${index.sql} IN (0, -1) THEN ${itself} END`;
}

function byIndex(call: Call, result: Result): string {
  return once(call, call.arg(0), (document) => elementAt(call, document, result));
}

function knownSteps(call: Call, path: Expr): readonly Expr[] | undefined {
  if (path.type.dimensions !== 1) return undefined;
  if (typeof path.constant !== "string") return path.members;
  const { items } = parseText(path.constant, path.type, call.environment.settings).datum as DuckDBListValue;
  if (items.includes(null)) return undefined;
  return items.map(String).map(textLiteral);
}

function byPath(call: Call, result: Result): string {
  const path = call.arg(1);
  const steps = path.type.element ? knownSteps(call, path) : call.args.slice(1);
  if (steps) return descend(call, steps, result);
  return once(call, call.arg(0), (document) =>
    follow(call, document, computedRoute(call, document, flattened(path)), result),
  );
}

export const navigationFunctions: FunctionTable = forEachFlavor((json) => ({
  [`->(${json}, text) ${json}`]: (call) => byKey(call, "json"),
  [`->>(${json}, text) text`]: (call) => byKey(call, "text"),
  [`->(${json}, int4) ${json}`]: (call) => byIndex(call, "json"),
  [`->>(${json}, int4) text`]: (call) => byIndex(call, "text"),
  [`#>(${json}, text[]) ${json}`]: (call) => byPath(call, "json"),
  [`#>>(${json}, text[]) text`]: (call) => byPath(call, "text"),
  [`${json}_extract_path(${json}, variadic text) ${json}`]: scalar((call) => byPath(call, "json"), {
    takesArray: true,
  }),
  [`${json}_extract_path_text(${json}, variadic text) text`]: scalar((call) => byPath(call, "text"), {
    takesArray: true,
  }),
}));
