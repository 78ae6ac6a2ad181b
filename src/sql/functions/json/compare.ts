/** jsonb's order, containment (`@>`) and existence (`?`). */

import { grouped } from "../../../grouped.js";
import { quoteText } from "../../../quote.js";
import { T } from "../../../types/index.js";
import { type Json, JsonNumber, parseJson } from "../../../types/json/parse.js";
import { trimScale } from "../../../types/numeric-text.js";
import type { Expr } from "../../expr.js";
import { flattened } from "../arrays/shape.js";
import { once, pureScript } from "../compose.js";
import { Effort } from "../effort.js";
import type { Call, FunctionTable, Translator } from "../table.js";
import { indexIn } from "./slices.js";
import { documentText, pointerTo, readDocument, topLevelStrings } from "./syntax.js";
import { isContainer, orderKey, sameScalar, treeOf } from "./tree.js";

/** Each test of a compiled pattern parses the document again. Past this many, one script is cheaper. */
const MAX_COMPILED_TESTS = 8;
/** So many are looked for one by one, and more through an index. */
const FEW_ELEMENTS = 8;

/** An empty array at the top sorts before everything, a slip that PostgreSQL keeps for its indexes' sake. */
const keyScript = pureScript("duckgres_jsonb_order", [T.text], T.text, ([text]) =>
  text === "[]" ? "0" : orderKey(treeOf(text)),
);

function sortKey(text: string): string {
  return `CASE WHEN starts_with(${text}, '"') THEN '2' || json_extract_string(${text}, '$') ELSE ${keyScript.name}(${text}) END`;
}

/** A string, which is kept, or the zeros that end a fraction. */
const TRAILING_ZEROS = String.raw`("(?:[^"\\]|\\.)*")|(\.\d*[1-9])0+\b|\.0+\b`;

/** Text that is the same for equal values, and far cheaper than the sort key. */
export function jsonbEqualityKey(translator: Translator, value: Expr): Expr {
  const sql = readDocument(
    translator,
    value,
    (
      text,
    ) => String.raw`(CASE WHEN regexp_matches(${text}, '\.\d*0\b') THEN regexp_replace(${text}, '${TRAILING_ZEROS}', '\1\2', 'g')
      ELSE ${text} END)`,
  );
  return { sql, type: T.text };
}

function contains(whole: Json | undefined, part: Json, effort: Effort): boolean {
  effort.spend(1);
  if (Array.isArray(part)) return Array.isArray(whole) && holdsEach(whole, part, effort);
  if (part instanceof Map)
    return whole instanceof Map && [...part].every(([key, wanted]) => contains(whole.get(key), wanted, effort));
  return whole !== undefined && sameScalar(whole, part);
}

/** A key for each scalar at any depth. What contains the value has them all. */
function scalarKeys(value: Json, effort: Effort, keys: string[] = []): string[] {
  effort.spend(1);
  if (isContainer(value)) for (const member of value.values()) scalarKeys(member, effort, keys);
  else keys.push(orderKey(value));
  return keys;
}

function holdsEach(whole: readonly Json[], parts: readonly Json[], effort: Effort): boolean {
  const among = (elements: readonly Json[], part: Json) => elements.some((each) => contains(each, part, effort));
  if (parts.length <= FEW_ELEMENTS) return parts.every((part) => among(whole, part));
  const byScalar = grouped(whole, (element) => scalarKeys(element, effort));
  const candidates = (part: Json) =>
    scalarKeys(part, effort)
      .map((key): readonly Json[] => byScalar.get(key) ?? [])
      .reduce((fewest, holders) => (holders.length < fewest.length ? holders : fewest), whole);
  return parts.every((part) => among(candidates(part), part));
}

/** At the top alone, an array also contains each of its scalars. */
const containsScript = pureScript("duckgres_jsonb_contains", [T.text, T.text], T.bool, (texts) => {
  const [whole, part] = [treeOf(texts[0]), treeOf(texts[1])];
  const effort = new Effort("jsonb containment", String(texts[0]).length + String(texts[1]).length);
  return contains(whole, Array.isArray(whole) && !isContainer(part) ? [part] : part, effort);
});

/** A test that every containing document passes. One that is not `exact` lets others pass too. */
interface Test {
  readonly sql: string;
  readonly exact: boolean;
}

const asDuckDbPrints = (scalar: Json): string =>
  typeof scalar === "string" ? `CAST(to_json(${quoteText(scalar)}) AS VARCHAR)` : `'${scalar}'`;

function testsFor(document: string, part: Json, path: readonly string[]): Test[] {
  const pointer = pointerTo(path);
  const found = `CAST(json_extract(${document}, ${pointer}) AS VARCHAR)`;
  const isA = (type: string): Test => ({ sql: `json_type(${document}, ${pointer}) = '${type}'`, exact: true });
  if (part instanceof JsonNumber) {
    return [{ sql: `TRY_CAST(${found} AS DOUBLE) = TRY_CAST('${trimScale(part.text)}' AS DOUBLE)`, exact: false }];
  }
  if (!isContainer(part)) return [{ sql: `${found} = ${asDuckDbPrints(part)}`, exact: true }];
  if (part instanceof Map) {
    // A pointer's step that spells an index would also enter an array.
    const mayBeArray = part.size === 0 || [...part.keys()].some((key) => indexIn(key) !== undefined);
    const members = [...part].flatMap(([key, wanted]) => testsFor(document, wanted, [...path, key]));
    return mayBeArray ? [isA("OBJECT"), ...members] : members;
  }
  const elements = `CAST(json_extract(${found}, '$[*]') AS JSON[])`;
  const scalars = part.filter((element) => typeof element === "string" || typeof element === "boolean");
  if (scalars.length === 0) return [{ ...isA("ARRAY"), exact: part.length === 0 }];
  return [
    {
      sql: `list_has_all(${elements}, [${scalars.map(asDuckDbPrints).join(", ")}])`,
      exact: scalars.length === part.length,
    },
  ];
}

/** A constant pattern becomes tests in SQL, and the script sees only the rows that those cannot decide. */
function containment(whole: Expr, part: Expr): string {
  const scripted = `${containsScript.name}(${documentText(whole)}, ${documentText(part)})`;
  const pattern = typeof part.constant === "string" ? parseJson(part.constant) : undefined;
  const tests = isContainer(pattern) ? testsFor(whole.sql, pattern, []) : [];
  if (tests.length === 0 || tests.length > MAX_COMPILED_TESTS) return scripted;
  const passed = tests.every(({ exact }) => exact) ? "true" : scripted;
  return `CASE WHEN ${tests.map(({ sql }) => sql).join(" AND ")} THEN ${passed} WHEN ${whole.sql} IS NOT NULL THEN false END`;
}

const firstContains = (call: Call): string => once(call, call.arg(0), (whole) => containment(whole, call.arg(1)));
const secondContains = (call: Call): string => once(call, call.arg(1), (whole) => containment(whole, call.arg(0)));

const strings = (call: Call): string => readDocument(call, call.arg(0), (text) => topLevelStrings(call, text));
const exists = (call: Call): string => `list_contains(${strings(call)}, ${call.arg(1).sql})`;

const existing = (test: string) => (call: Call) => `${test}(${strings(call)}, ${flattened(call.arg(1))})`;

export const comparisonFunctions: FunctionTable = {
  "sort_key(jsonb) text": (call) => readDocument(call, call.arg(0), sortKey),
  "@>(jsonb, jsonb) bool": firstContains,
  "<@(jsonb, jsonb) bool": secondContains,
  "jsonb_contains(jsonb, jsonb) bool": firstContains,
  "jsonb_contained(jsonb, jsonb) bool": secondContains,
  "?(jsonb, text) bool": exists,
  "?|(jsonb, text[]) bool": existing("list_has_any"),
  "?&(jsonb, text[]) bool": existing("list_has_all"),
  // JDBC takes a question mark for a parameter, so its users call these.
  "jsonb_exists(jsonb, text) bool": exists,
  "jsonb_exists_any(jsonb, text[]) bool": existing("list_has_any"),
  "jsonb_exists_all(jsonb, text[]) bool": existing("list_has_all"),
};

export const comparisonScripts = [keyScript, containsScript];
