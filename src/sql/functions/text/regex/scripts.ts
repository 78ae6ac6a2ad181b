/** The regular-expression functions in JavaScript, for the calls that RE2 cannot answer. */

import { listValue } from "@duckdb/node-api";
import { PgError, SqlState } from "../../../../errors.js";
import { arrayOf, T } from "../../../../types/index.js";
import type { Datum, ValueType } from "../../../../types/model.js";
import { pureScript } from "../../compose.js";
import type { HelperScript } from "../../table.js";
import { type Match, Matcher, type Span } from "./match.js";
import { parsePattern } from "./parse.js";
import { toRe2 } from "./re2.js";

const TAKE_GLOBAL = ["regexp_matches", "regexp_replace", "regexp_replace_nth"];
const LEAST = { start: 1, n: 1, endoption: 0, subexpr: 0 };

function parameter(name: keyof typeof LEAST, datum: Datum | undefined, least = LEAST[name]): number {
  const value = Number(datum);
  if (value >= least && (name !== "endoption" || value <= 1)) return value;
  throw new PgError(SqlState.invalidParameterValue, `invalid value for parameter "${name}": ${value}`);
}

/** A script whose first arguments are the text, the pattern and the flags. */
function regexScript(
  name: string,
  more: readonly ValueType[],
  returns: ValueType,
  run: (matcher: Matcher, args: readonly Datum[], global: boolean) => Datum,
): HelperScript {
  return pureScript(
    `duckgres_${name}`,
    [T.text, T.text, T.text, ...more],
    returns,
    ([text, pattern, flags, ...args]) => {
      const global = String(flags).includes("g");
      if (global && !TAKE_GLOBAL.includes(name)) {
        throw new PgError(SqlState.invalidParameterValue, `${name}() does not support the "global" option`);
      }
      return run(new Matcher(parsePattern(String(pattern), String(flags)), String(text)), args, global);
    },
  );
}

function nthMatch(matcher: Matcher, start = 1, n = 1): Match | undefined {
  let count = 0;
  for (const match of matcher.matches(start - 1)) if (++count === n) return match;
  return undefined;
}

/** A pattern without groups counts as its own first group. */
function groupSpan(match: Match | undefined, group: number): Span | undefined {
  return match?.spans[group === 1 && match.spans.length === 1 ? 0 : group];
}

function textOf({ subject }: Matcher, span: Span | undefined): string | null {
  return span ? subject.slice(...span) : null;
}

function groupTexts(matcher: Matcher, { spans }: Match): Datum {
  return listValue((spans.length > 1 ? spans.slice(1) : spans).map((span) => textOf(matcher, span)));
}

/** Replaces the match with that number, or all of them for 0. */
function replace(matcher: Matcher, [replacement, start]: readonly Datum[], wanted: number): string {
  let result = "";
  let copied = 0;
  let count = 0;
  for (const match of matcher.matches(parameter("start", start) - 1)) {
    if (++count < wanted) continue;
    result += matcher.subject.slice(copied, match.start);
    result += String(replacement).replace(/\\([1-9&\\])/g, (_, mark) =>
      mark === "\\" ? mark : (textOf(matcher, match.spans[mark === "&" ? 0 : Number(mark)]) ?? ""),
    );
    copied = match.end;
    if (wanted > 0) break;
  }
  return result + matcher.subject.slice(copied);
}

/** An empty match splits nothing at either end of the text, or right after another match. */
function split(matcher: Matcher): Datum {
  const { subject } = matcher;
  const pieces: string[] = [];
  let from = 0;
  for (const { start, end } of matcher.matches()) {
    if (start === subject.characters.length || end === from) continue;
    pieces.push(subject.slice(from, start));
    from = end;
  }
  return listValue([...pieces, subject.slice(from)]);
}

const TEXTS = arrayOf(T.text);

export const regexScripts: readonly HelperScript[] = [
  pureScript("duckgres_regexp_re2", [T.text, T.text], T.text, ([pattern, flags]) => {
    return toRe2(parsePattern(String(pattern), String(flags))) ?? null;
  }),
  regexScript("regexp_like", [], T.bool, (matcher) => nthMatch(matcher) !== undefined),
  regexScript("regexp_count", [T.int4], T.int4, (matcher, [start]) => {
    return [...matcher.matches(parameter("start", start) - 1)].length;
  }),
  regexScript("regexp_instr", [T.int4, T.int4, T.int4, T.int4], T.int4, (matcher, [start, n, end, group]) => {
    const match = nthMatch(matcher, parameter("start", start), parameter("n", n));
    const side = parameter("endoption", end);
    return (groupSpan(match, parameter("subexpr", group))?.[side] ?? -1) + 1;
  }),
  regexScript("regexp_substr", [T.int4, T.int4, T.int4], T.text, (matcher, [start, n, group]) => {
    const match = nthMatch(matcher, parameter("start", start), parameter("n", n));
    return textOf(matcher, groupSpan(match, parameter("subexpr", group)));
  }),
  regexScript("regexp_match", [], TEXTS, (matcher) => {
    const match = nthMatch(matcher);
    return match ? groupTexts(matcher, match) : null;
  }),
  regexScript("regexp_matches", [], arrayOf(T.text, 2), (matcher, _, global) => {
    const matches = global ? [...matcher.matches()] : [nthMatch(matcher)];
    return listValue(matches.flatMap((match) => (match ? [groupTexts(matcher, match)] : [])));
  }),
  regexScript("regexp_replace", [T.text, T.int4], T.text, (matcher, args, global) =>
    replace(matcher, args, Number(!global)),
  ),
  regexScript("regexp_replace_nth", [T.text, T.int4, T.int4], T.text, (matcher, args) => {
    return replace(matcher, args, parameter("n", args[2], 0));
  }),
  regexScript("regexp_split_to_array", [], TEXTS, split),
];
