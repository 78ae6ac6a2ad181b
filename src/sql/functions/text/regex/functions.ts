/** The regular-expression operators and functions. Each runs in RE2 where that gives PostgreSQL's answer. */
import { PgError } from "../../../../errors.js";
import { quoteText } from "../../../../quote.js";
import type { Expr } from "../../../expr.js";
import { alike, byScript, forEach, integerLiteral, numberConstant, textLiteral } from "../../entries.js";
import type { Call, FunctionTable } from "../../table.js";
import { subjectOf } from "../like.js";
import { parsePattern } from "./parse.js";
import { hasOptionalGroup, matchesEmpty, matchesSameText, toRe2 } from "./re2.js";
import { similarEscape } from "./similar.js";
import { contains, type Pattern } from "./tree.js";

const NO_FLAGS = textLiteral("");

interface Native {
  readonly pattern: Pattern;
  /** RE2's pattern, as SQL. */
  readonly sql: string;
  readonly global: boolean;
}

/** Undefined unless pattern and flags are constants that RE2 can run. The script reports what is wrong with them. */
function native({ constant: source }: Expr, { constant: flags }: Expr): Native | undefined {
  if (typeof source !== "string" || typeof flags !== "string") return undefined;
  try {
    const pattern = parsePattern(source, flags);
    const re2 = toRe2(pattern);
    return re2 === undefined ? undefined : { pattern, sql: quoteText(re2), global: flags.includes("g") };
  } catch (error) {
    if (error instanceof PgError) return undefined;
    throw error;
  }
}

/** As `native`, for a function that uses the text of a match. The two engines step over an empty match differently. */
function extracting(source: Expr, flags: Expr, use: { groups: boolean; repeatedly?: boolean }): Native | undefined {
  const found = native(source, flags);
  if (!found || !matchesSameText(found.pattern) || (use.groups && hasOptionalGroup(found.pattern))) return undefined;
  return (use.repeatedly || found.global) && matchesEmpty(found.pattern.root) ? undefined : found;
}

function scriptCall(name: string, ...args: Expr[]): string {
  return `duckgres_${name}(${args.map(({ sql }) => sql).join(", ")})`;
}

function test(text: Expr, source: Expr, flags: Expr): string {
  const found = native(source, flags);
  if (found && !found.global) return `regexp_matches(${text.sql}, ${found.sql})`;
  const slow = scriptCall("regexp_like", text, source, flags);
  if (source.parameter === undefined || flags.constant?.includes("g") !== false) return slow;
  // DuckDB folds this once the parameter is bound.
  const re2 = scriptCall("regexp_re2", source, flags);
  return `(CASE WHEN ${re2} IS NULL THEN ${slow} ELSE regexp_matches(${text.sql}, ${re2}) END)`;
}

function ifMatches(text: Expr, { sql }: Native, result: string): string {
  return `CASE WHEN regexp_matches(${text.sql}, ${sql}) THEN ${result} END`;
}

function extract(text: Expr, { sql, pattern }: Native, group: number): string {
  return `regexp_extract(${text.sql}, ${sql}, ${Math.min(group, pattern.groups)})`;
}

/** DuckDB extracts no group past this one. */
const MAX_GROUP = 9;

function groupList(text: Expr, found: Native | undefined): string | undefined {
  if (!found || found.global || found.pattern.groups > MAX_GROUP) return undefined;
  const length = Math.max(found.pattern.groups, 1);
  return `[${Array.from({ length }, (_, index) => extract(text, found, index + 1)).join(", ")}]`;
}

function match(call: Call): string {
  const [text, source, flags] = [call.arg(0), call.arg(1), call.arg(2)];
  const found = extracting(source, flags, { groups: true });
  const groups = groupList(text, found);
  return found && groups ? ifMatches(text, found, groups) : scriptCall("regexp_match", text, source, flags);
}

function matches(call: Call): string {
  const [text, source, flags] = [call.arg(0), call.arg(1), call.arg(2)];
  const found = extracting(source, flags, { groups: true });
  const groups = groupList(text, found);
  if (found && groups) return ifMatches(text, found, `[${groups}]`);
  if (!found || found.pattern.groups > 1) return scriptCall("regexp_matches", text, source, flags);
  return `list_transform(regexp_extract_all(${text.sql}, ${found.sql}, ${found.pattern.groups}), lambda hit: [hit])`;
}

function substr(text: Expr, source: Expr, flags: Expr, numbers: readonly Expr[]): string {
  const [start, n, group = Infinity] = numbers.map(numberConstant);
  const found = extracting(source, flags, { groups: group !== 0 });
  const simple = found && !found.global && start === 1 && n === 1 && (group === 0 || group === 1);
  return simple
    ? ifMatches(text, found, extract(text, found, group))
    : scriptCall("regexp_substr", text, source, flags, ...numbers);
}

function firstGroup(text: Expr, source: Expr): string {
  return substr(text, source, NO_FLAGS, [1, 1, 1].map(integerLiteral));
}

/** RE2 writes the whole match as \0, and refuses an unknown escape or a group that the pattern lacks. */
function re2Replacement(replacement: string, groups: number): string {
  return replacement.replace(/\\([1-9&\\]?)/g, (whole, mark) => {
    if (mark === "&") return "\\0";
    return mark === "" || mark === "\\" ? "\\\\" : Number(mark) <= groups ? whole : "";
  });
}

function replace(call: Call): string {
  const [text, source, replacement, flags = NO_FLAGS] = [call.arg(0), call.arg(1), call.arg(2), call.args[3]];
  const { constant } = replacement;
  const found = extracting(source, flags, { groups: /\\[1-9]/.test(constant ?? "") });
  if (!found || typeof constant !== "string") {
    return scriptCall("regexp_replace", text, source, flags, replacement, integerLiteral(1));
  }
  const rewrite = quoteText(re2Replacement(constant, found.pattern.groups));
  return `regexp_replace(${text.sql}, ${found.sql}, ${rewrite}${found.global ? ", 'g'" : ""})`;
}

function count(call: Call): string {
  const [text, source, start, flags] = [call.arg(0), call.arg(1), call.arg(2), call.arg(3)];
  const found = extracting(source, flags, { groups: false, repeatedly: true });
  if (!found || found.global || numberConstant(start) !== 1)
    return scriptCall("regexp_count", text, source, flags, start);
  return `CAST(len(regexp_extract_all(${text.sql}, ${found.sql})) AS INTEGER)`;
}

function split(call: Call): string {
  const [text, source, flags] = [call.arg(0), call.arg(1), call.arg(2)];
  const found = extracting(source, flags, { groups: false, repeatedly: true });
  // DuckDB matches each remainder as a text of its own, which misleads anchors.
  if (!found || found.global || contains(found.pattern.root, ({ kind }) => kind === "anchor")) {
    return scriptCall("regexp_split_to_array", text, source, flags);
  }
  return `string_split_regex(${text.sql}, ${found.sql})`;
}

const OPERATORS = [
  { names: ["~", "textregexeq"], flags: "", prefix: "" },
  { names: ["!~", "textregexne"], flags: "", prefix: "NOT " },
  { names: ["~*", "texticregexeq"], flags: "i", prefix: "" },
  { names: ["!~*", "texticregexne"], flags: "i", prefix: "NOT " },
];

export const regexFunctions: FunctionTable = {
  ...forEach(OPERATORS, ({ names, flags, prefix }) =>
    alike(
      [...names.map((name) => `${name}(text, text) bool`), `${names[0]}(bpchar, text) bool`],
      (call) => prefix + test(subjectOf(call), call.arg(1), textLiteral(flags)),
    ),
  ),
  "regexp_like(text, text, text = '') bool": (call) => test(call.arg(0), call.arg(1), call.arg(2)),
  "regexp_count(text, text, int4 = 1, text = '') int4": count,
  "regexp_instr(text, text, int4 = 1, int4 = 1, int4 = 0, text = '', int4 = 0) int4":
    "duckgres_regexp_instr($1, $2, $6, $3, $4, $5, $7)",
  "regexp_substr(text, text, int4 = 1, int4 = 1, text = '', int4 = 0) text": (call) =>
    substr(call.arg(0), call.arg(1), call.arg(4), [call.arg(2), call.arg(3), call.arg(5)]),
  "regexp_match(text, text, text = '') text[]": match,
  "regexp_matches(text, text, text = '') setof text[]": matches,
  ...alike(["regexp_replace(text, text, text) text", "regexp_replace(text, text, text, text) text"], replace),
  "regexp_replace(text, text, text, int4) text": "duckgres_regexp_replace($1, $2, '', $3, $4)",
  "regexp_replace(text, text, text, int4, int4, text = '') text": "duckgres_regexp_replace_nth($1, $2, $6, $3, $4, $5)",
  "regexp_split_to_array(text, text, text = '') text[]": split,
  "regexp_split_to_table(text, text, text = '') setof text": split,
  "substring(text, text) text": (call) => firstGroup(call.arg(0), call.arg(1)),
  "substring(text, text, text) text": (call) =>
    firstGroup(call.arg(0), byScript(similarEscape)({ ...call, args: call.args.slice(1) })),
  "similar_to_escape(text, text = '\\') text": byScript(similarEscape),
};
