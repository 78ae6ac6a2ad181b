/** ORMs and bulk loaders send `INSERT … VALUES ($1, $2), ($3, $4), …`, with thousands of rows that differ only in their numbers. */

import { isSymbol, keywordOf, nesting, type Token, tokensOf } from "../../engine/tokens.js";

export interface RepeatedRows {
  /** The statement with its first row alone. */
  readonly text: string;
  readonly count: number;
  /** How many parameters a row has. */
  readonly width: number;
}

/** No more are read up to the end of the first row, nor after the last. */
const MOST_TOKENS = 10_000;
const BETWEEN_ROWS = /[ \t\r\n]*,[ \t\r\n]*/y;

/** Undefined unless all the parameters are in such rows, once each and in order. */
export function repeatedRows(text: string): RepeatedRows | undefined {
  const first = firstRow(text);
  if (!first) return undefined;
  const { pieces } = first;
  const width = pieces.length - 1;
  let [count, end] = [1, first.end];
  for (BETWEEN_ROWS.lastIndex = end; BETWEEN_ROWS.test(text); BETWEEN_ROWS.lastIndex = end) {
    const before = count++ * width;
    const row = pieces.reduce((written, piece, index) => `${written}$${before + index}${piece}`);
    if (!text.startsWith(row, BETWEEN_ROWS.lastIndex)) return undefined;
    end = BETWEEN_ROWS.lastIndex + row.length;
  }
  const rest = text.slice(end);
  return count > 1 && endsTheRows(rest) ? { text: text.slice(0, first.end) + rest, count, width } : undefined;
}

/** Its text, cut at each parameter. */
function firstRow(text: string): { pieces: string[]; end: number } | undefined {
  const tokens = fewTokens(text);
  if (keywordOf(tokens.next().value) !== "insert") return undefined;
  for (let token = tokens.next().value; keywordOf(token) !== "values"; token = tokens.next().value) {
    if (!token || token.kind === "parameter") return undefined;
  }
  const opening = tokens.next().value;
  if (!opening || !isSymbol(opening, "(")) return undefined;
  const pieces: string[] = [];
  let [from, depth] = [opening.start, 1];
  for (const token of tokens) {
    depth += nesting(token);
    if (depth === 0) {
      return pieces.length > 0 ? { pieces: [...pieces, text.slice(from, token.end)], end: token.end } : undefined;
    }
    if (token.kind !== "parameter") continue;
    if (token.written !== `$${pieces.length + 1}`) return undefined;
    pieces.push(text.slice(from, token.start));
    from = token.end;
  }
  return undefined;
}

function endsTheRows(rest: string): boolean {
  const tokens = [...fewTokens(rest)];
  return tokens.length < MOST_TOKENS && !isSymbol(tokens[0], ",") && !tokens.some(({ kind }) => kind === "parameter");
}

function* fewTokens(text: string): Generator<Token, undefined> {
  let count = 0;
  for (const token of tokensOf(text)) {
    yield token;
    if (++count === MOST_TOKENS) return;
  }
}
