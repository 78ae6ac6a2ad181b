/** Splits SQL into tokens as DuckDB's lexer does. It descends from PostgreSQL's, so this serves both dialects. */

import { setImmediate } from "node:timers/promises";

export interface Token {
  /** A `word` is a keyword or a bare name, and a `name` is in double quotes. */
  readonly kind: "word" | "name" | "string" | "number" | "parameter" | "symbol";
  /** Without quotes or escapes. */
  readonly text: string;
  /** `text` in lower case, for words and names: DuckDB matches both in any case. Otherwise empty. */
  readonly key: string;
  /** With its quotes. */
  readonly written: string;
  readonly start: number;
  readonly end: number;
}

/** How many tokens are worked through before the event loop gets a turn. */
export const TOKENS_PER_TURN = 10_000;

const SKIPPED = /[ \t\n\r\f\v]+|--[^\n\r]*/y;
const WORD = /[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*/y;
const NUMBER = /(?:\d+(?:_\d+)*(?:\.(?!\.)(?:\d+(?:_\d+)*)?)?|\.\d+(?:_\d+)*)(?:[eE][+-]?\d+(?:_\d+)*)?/y;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const PARAMETER = /[$?]\d+(?:_\d+)*|\?/y;
const COMMENT_MARK = /\/\*|\*\//g;
const QUOTE = /'/g;
const QUOTE_OR_ESCAPE = /'|\\./gs;
/** Two strings with only white space between them, a new line included, are one. */
const CONTINUATION = /[ \t\f]*(?:--[^\n\r]*)?[\n\r](?:[ \t\n\r\f]|--[^\n\r]*[\n\r])*'/y;

const ESCAPED: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

/** Never throws: what is not terminated runs to the end, and DuckDB refuses it. */
export function tokenize(sql: string): Token[] {
  return [...tokensOf(sql)];
}

/** The statements between semicolons, without empty ones. Other sessions get to run during a long text. */
export async function statementsOf(sql: string): Promise<Token[][]> {
  const statements: Token[][] = [[]];
  let count = 0;
  for (const token of tokensOf(sql)) {
    if (isSymbol(token, ";")) statements.push([]);
    else statements.at(-1)?.push(token);
    if (++count % TOKENS_PER_TURN === 0) await setImmediate();
  }
  return statements.filter((statement) => statement.length > 0);
}

export function* tokensOf(sql: string): Generator<Token, undefined> {
  for (let start = 0; start < sql.length; ) {
    const skipped = skip(sql, start);
    if (skipped > start) {
      start = skipped;
      continue;
    }
    const [kind, text, end] = read(sql, start);
    const key = kind === "word" || kind === "name" ? text.toLowerCase() : "";
    yield { kind, text, key, written: sql.slice(start, end), start, end };
    start = end;
  }
}

export function isSymbol(token: Token | undefined, symbol: string): boolean {
  return token?.kind === "symbol" && token.text === symbol;
}

/** The token in lower case if it can be a keyword, or else the empty string. */
export function keywordOf(token: Token | undefined): string {
  return token?.kind === "word" ? token.key : "";
}

/** The name that a token spells, folded as PostgreSQL folds it. */
export function nameOf(token: Token | undefined): string | undefined {
  if (token?.kind === "word") return token.text.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());
  return token?.kind === "name" ? token.text : undefined;
}

export function firstKeyword(sql: string): string {
  const [first] = tokensOf(sql);
  return keywordOf(first);
}

/** The parts of the dotted name that starts at `start`, and the index after it. No parts if none does. */
export function dottedName(tokens: readonly Token[], start: number): { parts: Token[]; end: number } {
  const parts: Token[] = [];
  for (let index = start; ; index += 2) {
    const token = tokens[index];
    if (token?.kind !== "word" && token?.kind !== "name") return { parts, end: Math.max(start, index - 1) };
    parts.push(token);
    if (!isSymbol(tokens[index + 1], ".")) return { parts, end: index + 1 };
  }
}

/** The index after the bracket that closes the one at `start`. */
export function afterBrackets(tokens: readonly Token[], start: number): number {
  let depth = 0;
  for (let index = start; index < tokens.length; index++) {
    depth += nesting(tokens[index]);
    if (depth <= 0) return index + 1;
  }
  return tokens.length;
}

export function nesting(token: Token | undefined): number {
  if (token?.kind !== "symbol") return 0;
  return Number("([{".includes(token.text)) - Number(")]}".includes(token.text));
}

function matchAt(pattern: RegExp, sql: string, index: number): string | undefined {
  pattern.lastIndex = index;
  return pattern.exec(sql)?.[0];
}

function skip(sql: string, start: number): number {
  if (!sql.startsWith("/*", start)) return start + (matchAt(SKIPPED, sql, start)?.length ?? 0);
  let end = start + 2;
  for (let depth = 1; depth > 0; end = COMMENT_MARK.lastIndex) {
    const mark = matchAt(COMMENT_MARK, sql, end);
    if (mark === undefined) return sql.length;
    depth += mark === "/*" ? 1 : -1;
  }
  return end;
}

type Lexeme = [kind: Token["kind"], text: string, end: number];

function read(sql: string, start: number): Lexeme {
  const first = sql.charAt(start);
  if (first === "'") return readString(sql, start + 1, false);
  if (first === '"') return readName(sql, start + 1);
  if ((first === "e" || first === "E") && sql[start + 1] === "'") return readString(sql, start + 2, true);
  const word = matchAt(WORD, sql, start);
  if (word) return ["word", word, start + word.length];
  const number = matchAt(NUMBER, sql, start);
  if (number) return ["number", number, start + number.length];
  const tag = matchAt(DOLLAR_QUOTE, sql, start);
  if (tag) {
    const close = sql.indexOf(tag, start + tag.length);
    return close < 0
      ? ["string", "", sql.length]
      : ["string", sql.slice(start + tag.length, close), close + tag.length];
  }
  const parameter = matchAt(PARAMETER, sql, start);
  return parameter ? ["parameter", parameter, start + parameter.length] : ["symbol", first, start + 1];
}

function readName(sql: string, from: number): Lexeme {
  let close = sql.indexOf('"', from);
  while (close >= 0 && sql[close + 1] === '"') close = sql.indexOf('"', close + 2);
  return close < 0 ? ["name", "", sql.length] : ["name", sql.slice(from, close).replaceAll('""', '"'), close + 1];
}

function readString(sql: string, from: number, escapes: boolean): Lexeme {
  const pattern = escapes ? QUOTE_OR_ESCAPE : QUOTE;
  let text = "";
  for (let piece = from, index = from; ; ) {
    const mark = matchAt(pattern, sql, index);
    if (mark === undefined) return ["string", "", sql.length];
    index = pattern.lastIndex;
    if (mark !== "'") continue;
    text += escapes ? unescaped(sql.slice(piece, index - 1)) : sql.slice(piece, index - 1);
    const more = sql[index] === "'" ? "'" : matchAt(CONTINUATION, sql, index);
    if (more === undefined) return ["string", text, index];
    if (more === "'") text += "'";
    index += more.length;
    piece = index;
  }
}

function unescaped(text: string): string {
  return text.replace(/\\(?:([0-7]{1,3})|x([0-9a-fA-F]{1,2})|(.))/gs, (_, octal, hex, other) =>
    other ? (ESCAPED[other] ?? other) : String.fromCharCode(Number.parseInt(octal ?? hex, octal ? 8 : 16) & 0xff),
  );
}
