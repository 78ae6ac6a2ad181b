/** LIKE and RE2's regular expressions, as JavaScript's. */

import { BOOLEAN, VARCHAR } from "@duckdb/node-api";
import { decline } from "./declined.js";
import { constant, type Meter } from "./expr.js";
import { type Builtin, int, predicate, strict, text } from "./signatures.js";

const SPECIAL = /[\\^$.*+?()[\]{}|/]/g;
const escaped = (literal: string) => literal.replace(SPECIAL, "\\$&");

/** Remembers the last result. A pattern is nearly always a constant. */
function latest<Result>(make: (pattern: string, option: string) => Result): typeof make {
  let last: { pattern: string; option: string; result: Result } | undefined;
  return (pattern, option) => {
    if (last?.pattern !== pattern || last.option !== option) last = { pattern, option, result: make(pattern, option) };
    return last.result;
  };
}

function likeExpression(pattern: string, escapeText: string): RegExp {
  if (escapeText !== "" && escapeText !== "\\") decline("another escape character");
  const pieces = [""];
  for (const [token] of pattern.matchAll(escapeText ? /\\?./gsu : /./gsu)) {
    if (token === escapeText) decline("a pattern that ends in its escape character");
    if (token === "%") pieces.push("");
    else pieces.push(`${pieces.pop()}${token === "_" ? "." : escaped([...token].at(-1) ?? "")}`);
  }
  const [first, ...middle] = pieces;
  const last = middle.pop();
  // A lookahead is not entered again, so each piece matches where it first can and nothing backtracks.
  const found = middle.map((piece, index) => `(?=(.*?${piece}))(?:\\${index + 1})`);
  return new RegExp(`^${first}${found.join("")}${last === undefined ? "" : `.*${last}`}$`, "su");
}

function like(wanted: boolean, prepare: (text: string) => string = (same) => same): Builtin {
  return (args, evaluation) => {
    const compile = latest((pattern, escapeText) => likeExpression(prepare(pattern), escapeText));
    const test = predicate([text, text, text], (subject, pattern, escapeText) => {
      evaluation.spend((subject.length * pattern.length) / STEPS_PER_UNIT);
      return compile(pattern, escapeText).test(prepare(subject)) === wanted;
    });
    const [, pattern] = args;
    const everything = pattern?.reads === 0n && pattern.run() === "%";
    return {
      ...test(args.length === 2 ? [...args, constant(VARCHAR, "")] : args, evaluation),
      selective: wanted && !everything,
    };
  };
}

/** DuckDB and JavaScript change the case of some other letters differently. */
export function ascii(value: string): string {
  return /^\p{ASCII}*$/u.test(value) ? value : decline("the case of a letter outside ASCII");
}

const folded = (value: string) => ascii(value).toLowerCase();

const STEPS_PER_UNIT = 32;

/** What both dialects read alike, but for `\x{2e}`. Only single characters repeat, which bounds backtracking. */
const CHARACTER = String.raw`\\x\{[\da-f]+\}|\\[\\^$.*+?()[\]{}|]`;
const MEMBER = String.raw`(?:\w|${CHARACTER})`;
const ATOM = String.raw`(?<dot>\.)|\[\^?(?:${MEMBER}(?:-${MEMBER})?)+\]|${CHARACTER}|[^\\^$.*+?()[\]{}|]`;
const REPEAT = String.raw`[*+?]|\{\d{1,2}(?:,\d{0,2})?\}`;
const REGEX_PART = new RegExp(
  String.raw`(?:${ATOM})(?<repeat>${REPEAT})?|(?<group>\((?:\?:)?)|(?<bar>\|)|[)^$]`,
  "guy",
);
const FLAGS = /^(?:\(\?(si?)\))?(.*)$/s;

interface Regex {
  readonly expression: RegExp;
  /** The most steps that it takes for a text of that length. */
  steps(length: number): number;
}

function regexOf(pattern: string, extent: string): Regex {
  const [, flags = "", body = ""] = FLAGS.exec(pattern) ?? [];
  const parts = [...body.matchAll(REGEX_PART)];
  if (parts.map(([part]) => part).join("") !== body) decline("this regular expression");
  const count = (name: string) => parts.filter(({ groups }) => groups?.[name]).length;
  const [repeats, choices] = [count("repeat"), (count("bar") + 1) ** Math.max(1, count("group"))];
  const source = parts
    .map(([part, dot]) => (dot && !flags ? part.replace(".", "[^\\n]") : part.replaceAll("\\x{", "\\u{")))
    .join("");
  try {
    const inner = new RegExp(source, `u${flags}`);
    const expression = extent === "whole" ? new RegExp(`^(?:${source})$`, inner.flags) : inner;
    return { expression, steps: (length) => choices * (length + 1) ** (repeats + 1) };
  } catch {
    return decline("an invalid regular expression");
  }
}

function matcher(meter: Meter, extent: "whole" | "part") {
  const compile = latest(regexOf);
  return (subject: string, pattern: string) => {
    const { expression, steps } = compile(pattern, extent);
    meter.spend(steps(subject.length) / STEPS_PER_UNIT);
    return expression.exec(expression.ignoreCase ? ascii(subject) : subject);
  };
}

function matches(extent: "whole" | "part"): Builtin {
  return (args, evaluation) => {
    const match = matcher(evaluation, extent);
    const test = strict([text, text], BOOLEAN, (subject, pattern) => match(subject, pattern) !== null);
    return { ...test(args, evaluation), selective: true };
  };
}

export const patternFunctions: Readonly<Record<string, Builtin>> = {
  "~~": like(true),
  "!~~": like(false),
  "~~*": like(true, folded),
  "!~~*": like(false, folded),
  like_escape: like(true),
  not_like_escape: like(false),
  ilike_escape: like(true, folded),
  not_ilike_escape: like(false, folded),
  regexp_matches: matches("part"),
  regexp_full_match: matches("whole"),
  regexp_extract(args, evaluation) {
    const match = matcher(evaluation, "part");
    const extract = (subject: string, pattern: string, group: number) => {
      const found = match(subject, pattern);
      return found ? (found[group] ?? decline("a group without a match")) : "";
    };
    return strict([text, text, int], VARCHAR, extract)(args, evaluation);
  },
};
