/** LIKE and ILIKE. The backslash is PostgreSQL's default escape character, where DuckDB has none. */

import { PgError, SqlState } from "../../../errors.js";
import { escapeRegex, quoteText } from "../../../quote.js";
import { T } from "../../../types/index.js";
import type { Expr } from "../../expr.js";
import { pureScript } from "../compose.js";
import { alike, byScript, forEach } from "../entries.js";
import type { Call, FunctionTable } from "../table.js";

const OPERATORS = [
  { names: ["~~", "like", "textlike"], keyword: "LIKE" },
  { names: ["!~~", "notlike", "textnlike"], keyword: "NOT LIKE" },
  { names: ["~~*", "texticlike"], keyword: "ILIKE" },
  { names: ["!~~*", "texticnlike"], keyword: "NOT ILIKE" },
];

/** Patterns see the padding of char(n). */
export function subjectOf(call: Call): Expr {
  const subject = call.arg(0);
  return subject.type.pg.oid === T.bpchar.pg.oid ? call.output(subject) : subject;
}

/** An escaped character, a run of `%`, or any other character. */
const PATTERN_PART = /\\.|%+|./gsu;
/** DuckDB's matcher goes back for every `%`, so its time grows as the text's length to the power of their number. */
const MOST_RETRIED = 2;
/** RE2 refuses a very long one. */
const LONGEST_REGEX = 10_000;

/** The pattern for RE2, if it has more `%` than DuckDB's LIKE is quick with. */
function asRegex(pattern: string): string | undefined {
  if (pattern.length > LONGEST_REGEX) return undefined;
  const parts: readonly string[] = pattern.match(PATTERN_PART) ?? [];
  const retried = parts.slice(0, -1).filter((part) => part.startsWith("%"));
  // An escape at the end is an error, which LIKE raises.
  if (retried.length <= MOST_RETRIED || parts.at(-1) === "\\") return undefined;
  const literal = (part: string) => escapeRegex(part.replace(/^\\/, ""));
  return parts.map((part) => (part.startsWith("%") ? ".*" : part === "_" ? "." : literal(part))).join("");
}

function like(keyword: string): (call: Call) => string {
  return (call) => {
    const { sql, constant } = call.arg(1);
    const regex = typeof constant === "string" ? asRegex(constant) : undefined;
    if (regex !== undefined) {
      const folded = (text: string) => (keyword.endsWith("ILIKE") ? `lower(${text})` : text);
      const match = `regexp_full_match(${folded(subjectOf(call).sql)}, ${folded(quoteText(regex))}, 's')`;
      return keyword.startsWith("NOT") ? `NOT ${match}` : match;
    }
    // Without ESCAPE, DuckDB turns a constant pattern into a prefix or substring search.
    const plain = typeof constant === "string" && !constant.includes("\\");
    return `${subjectOf(call).sql} ${keyword} ${sql}${plain ? "" : " ESCAPE '\\'"}`;
  };
}

/** The one character of an ESCAPE clause, or undefined for none. */
export function escapeCharacter(text: string): string | undefined {
  const [character, ...more] = text;
  if (more.length === 0) return character;
  throw new PgError(SqlState.invalidEscapeSequence, "invalid escape string", {
    hint: "Escape string must be empty or one character.",
  });
}

/** Rewrites a pattern so that its escape character is the backslash. */
export function withBackslashes(pattern: string, escapeText: string): string {
  const marker = escapeCharacter(escapeText);
  let result = "";
  let escaped = false;
  for (const character of pattern) {
    const isMarker: boolean = !escaped && character === marker;
    result += isMarker ? "\\" : !escaped && character === "\\" ? "\\\\" : character;
    escaped = isMarker;
  }
  return result;
}

export const likeEscape = pureScript("duckgres_like_escape", [T.text, T.text], T.text, ([pattern, marker]) =>
  withBackslashes(String(pattern), String(marker)),
);

export const likeFunctions: FunctionTable = {
  ...forEach(OPERATORS, ({ names, keyword }) =>
    alike([...names.map((name) => `${name}(text, text) bool`), `${names[0]}(bpchar, text) bool`], like(keyword)),
  ),
  "like_escape(text, text) text": byScript(likeEscape),
};
