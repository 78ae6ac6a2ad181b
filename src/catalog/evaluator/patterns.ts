/** LIKE and RE2's regular expressions, as JavaScript's. */

import { BOOLEAN, VARCHAR } from "@duckdb/node-api";
import { escapeRegex } from "../../quote.js";
import { once } from "../lazy.js";
import { expecting } from "./casts.js";
import { comparison } from "./conditions.js";
import { decline } from "./declined.js";
import { computed, type Expr, literal, type Meter, readsOf, runAll } from "./expr.js";
import type { Evaluation } from "./scope.js";
import { type Builtin, int, pair, strict, text } from "./signatures.js";

const STEPS_PER_UNIT = 32;
const COMPILING_COST = 200;

function likeExpression(pattern: string, escapeText: string): RegExp {
  if (escapeText !== "" && escapeText !== "\\") decline("another escape character");
  const pieces = [""];
  for (const [token] of pattern.matchAll(escapeText ? /\\?./gsu : /./gsu)) {
    if (token === escapeText) decline("a pattern that ends in its escape character");
    if (token === "%") pieces.push("");
    else pieces.push(`${pieces.pop()}${token === "_" ? "." : escapeRegex([...token].at(-1) ?? "")}`);
  }
  const [first, ...middle] = pieces;
  const last = middle.pop();
  // A lookahead is not entered again, so each piece matches where it first can and nothing backtracks.
  const found = middle.map((piece, index) => `(?=(.*?${piece}))(?:\\${index + 1})`);
  return new RegExp(`^${first}${found.join("")}${last === undefined ? "" : `.*${last}`}$`, "su");
}

/** It is tested against every name in a catalog, so what depends on the pattern alone is done once. */
function patternTest(
  [subject = decline("no subject"), ...rest]: readonly Expr[],
  evaluation: Evaluation,
  compile: (pattern: string, option: string) => (subject: string) => boolean,
): Expr {
  const { run } = expecting(subject, VARCHAR);
  const options = rest.map((arg) => expecting(arg, VARCHAR));
  const prepare = () => {
    const [pattern = null, option = ""] = runAll(options);
    evaluation.spend(COMPILING_COST);
    return pattern === null || option === null ? undefined : compile(String(pattern), String(option));
  };
  const current = readsOf(options) === 0n ? once(prepare) : prepare;
  return computed(BOOLEAN, [subject, ...options], () => {
    const value = run();
    return value === null ? null : (current()?.(String(value)) ?? null);
  });
}

function like(wanted: boolean, fold: (text: string) => string = (same) => same): Builtin {
  return (args, evaluation) => {
    const test = patternTest(args, evaluation, (pattern, escapeText) => {
      const expression = likeExpression(fold(pattern), escapeText);
      return (subject) => {
        evaluation.spend((subject.length * pattern.length) / STEPS_PER_UNIT);
        return expression.test(fold(subject)) === wanted;
      };
    });
    return test.with({ selective: wanted && constantText(args[1]) !== "%" });
  };
}

function constantText(arg: Expr | undefined): string {
  return arg?.reads === 0n ? String(arg.run()) : "";
}

/** DuckDB and JavaScript change the case of some other letters differently. */
export function ascii(value: string): string {
  return /^\p{ASCII}*$/u.test(value) ? value : decline("the case of a letter outside ASCII");
}

const folded = (value: string) => ascii(value).toLowerCase();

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

/** How psql asks for one name. */
const ONE_NAME = /^\(\?s\)\^\((\w+)\)\$$/;

function matcher(meter: Meter, pattern: string, extent: "whole" | "part"): (subject: string) => RegExpExecArray | null {
  const [, flags = "", body = ""] = FLAGS.exec(pattern) ?? [];
  const parts = [...body.matchAll(REGEX_PART)];
  if (parts.map(([part]) => part).join("") !== body) decline("this regular expression");
  const count = (name: string) => parts.filter(({ groups }) => groups?.[name]).length;
  const [repeats, choices] = [count("repeat"), (count("bar") + 1) ** Math.max(1, count("group"))];
  const source = parts
    .map(([part, dot]) => (dot && !flags ? part.replace(".", "[^\\n]") : part.replaceAll("\\x{", "\\u{")))
    .join("");
  const inner = compiled(source, `u${flags}`);
  const expression = extent === "whole" ? compiled(`^(?:${source})$`, inner.flags) : inner;
  return (subject) => {
    meter.spend((choices * (subject.length + 1) ** (repeats + 1)) / STEPS_PER_UNIT);
    return expression.exec(expression.ignoreCase ? ascii(subject) : subject);
  };
}

function compiled(source: string, flags: string): RegExp {
  try {
    return new RegExp(source, flags);
  } catch {
    return decline("an invalid regular expression");
  }
}

function matches(extent: "whole" | "part"): Builtin {
  return (args, evaluation) => {
    const [subject, pattern] = pair(args);
    const [, name] = ONE_NAME.exec(constantText(pattern)) ?? [];
    if (name) return comparison("COMPARE_EQUAL", subject, literal(name));
    const test = patternTest(args, evaluation, (given) => {
      const match = matcher(evaluation, given, extent);
      return (value) => match(value) !== null;
    });
    return test.with({ selective: true });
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
    const extract = (subject: string, pattern: string, group: number) => {
      evaluation.spend(COMPILING_COST);
      const found = matcher(evaluation, pattern, "part")(subject);
      return found ? (found[group] ?? decline("a group without a match")) : "";
    };
    return strict([text, text, int], VARCHAR, extract)(args, evaluation);
  },
};
