/** `->`, `->>`, `#>`, `#>>` and the functions that they stand for. */

import type { DuckDBListValue } from "@duckdb/node-api";
import { quoteText } from "../../../quote.js";
import { parseText, T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { flattened } from "../arrays/shape.js";
import { joinTexts } from "../arrays/strings.js";
import { filterList, letValue, mapList, once } from "../compose.js";
import { type Call, type FunctionTable, scalar, type Translator } from "../table.js";
import { CAST_TO_JSONB, normalized } from "./casts.js";
import { descendScript, indexIn } from "./slices.js";
import { asJson, documentText, flavorOf, forEachFlavor, partsOf, pointerTo, unquoted, VALUE } from "./syntax.js";

/** Each element that is skipped makes the regular expression longer. */
const MAX_SKIPPED_ELEMENTS = 3;

/** What DuckDB's extraction may have changed, a container or a fraction, and the NUL that no text may hold. */
const REPRINTED = String.raw`^(?:[[{]|-?\d+[.e])|\x00`;

/** A way into a document. */
interface Route {
  /** SQL for the text of the value there, as it is written. */
  readonly slice: string;
  /** Where DuckDB's own, faster extraction reaches the same value. */
  readonly shortcut?: { readonly pointer: string; readonly conditions: readonly string[] };
}

const escapeRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** Matches up to the value of a member or element. A json object can repeat a key, and then the last counts. */
function lead(step: string, repeatedKeys: boolean): string {
  const key = escapeRegex(JSON.stringify(step));
  const member = String.raw`\{(?:[\s,:]|${VALUE})*${repeatedKeys ? "" : "?"}${key}\s*:`;
  const index = indexIn(step);
  return index === undefined ? member : String.raw`${member}|\[(?:\s*${VALUE}\s*,){${index}}`;
}

/** A key that the text holds once at most is not repeated. */
function notRepeated(text: string, quotedKey: string): string {
  return `len(string_split(${text}, ${quotedKey})) <= 2`;
}

function constantRoute(document: Expr, path: readonly string[]): Route {
  const text = `CAST(${document.sql} AS VARCHAR)`;
  const repeatedKeys = flavorOf(document.type) === "json";
  const scripted = `${descendScript.name}(${text}, [${path.map(quoteText).join(", ")}])`;
  const indexes = path.flatMap((step) => indexIn(step) ?? []);
  if (indexes.some((index) => index < 0 || index > MAX_SKIPPED_ELEMENTS)) return { slice: scripted };

  const rest = path.reduce(
    (from, step) =>
      `regexp_replace(${from}, ${quoteText(String.raw`(?s)^\s*(?:${lead(step, repeatedKeys)}|.*)\s*`)}, '')`,
    text,
  );
  const pointer = pointerTo(path);
  const plain = path.every((step) => String(indexIn(step) ?? step) === step);
  if (!plain) return { slice: scripted };
  // The match fails also on a document that nests too deep, or spells the key with escapes.
  const slice = `coalesce(nullif(regexp_extract(${rest}, '^${VALUE}'), ''),
    CASE WHEN json_exists(${document.sql}, ${pointer}) THEN ${scripted} END)`;
  const conditions = repeatedKeys ? path.map((step) => notRepeated(text, quoteText(JSON.stringify(step)))) : [];
  return { slice, shortcut: { pointer, conditions } };
}

function computedRoute(translator: Translator, document: Expr, path: string): Route {
  const text = `CAST(${document.sql} AS VARCHAR)`;
  const repeatedKeys = flavorOf(document.type) === "json";
  const steps = mapList(translator, path, (step) => `'/' || replace(replace(${step}, '~', '~0'), '/', '~1')`);
  const awkward = filterList(translator, path, (step) => {
    const odd = String.raw`${step} IS NULL OR regexp_full_match(${step}, '[\s+0-]+\d+')`;
    return repeatedKeys ? `${odd} OR NOT ${notRepeated(text, `to_json(${step})`)}` : odd;
  });
  return {
    slice: `${descendScript.name}(${text}, ${path})`,
    shortcut: { pointer: joinTexts(steps, "''"), conditions: [`len(${path}) > 0`, `len(${awkward}) = 0`] },
  };
}

function routeOf(translator: Translator, document: Expr, steps: readonly Expr[]): Route {
  const constants = steps.flatMap(({ constant }) => constant ?? []);
  if (constants.length === steps.length && steps.length > 0) return constantRoute(document, constants);
  return computedRoute(translator, document, `CAST([${steps.map(({ sql }) => sql).join(", ")}] AS VARCHAR[])`);
}

type Result = "json" | "text";

function follow(translator: Translator, document: Expr, { slice, shortcut }: Route, result: Result): string {
  if (result === "json") return asJson(slice);
  const exact = letValue(translator, slice, (value) => unquoted(value, flavorOf(document.type) ?? "json"));
  if (!shortcut) return exact;
  const { pointer, conditions } = shortcut;
  const quick = letValue(
    translator,
    `json_extract_string(${document.sql}, ${pointer})`,
    (text) => `CASE WHEN regexp_matches(${text}, '${REPRINTED}') THEN ${exact} ELSE ${text} END`,
  );
  return conditions.length === 0 ? quick : `CASE WHEN ${conditions.join(" AND ")} THEN ${quick} ELSE ${exact} END`;
}

/** The text of an object's member, as it is written. */
export function memberText(document: Expr, key: string): string {
  return constantRoute(document, [key]).slice;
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
      return follow(call, document, uncast ? { ...route, slice: normalized(route.slice) } : route, result);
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
      ? constantRoute(document, [String(skipped)])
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
  return items.map(String).map((constant) => ({ sql: quoteText(constant), type: T.text, constant }));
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
