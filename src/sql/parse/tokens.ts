/** The engine's tokens, with PostgreSQL's rules for names. Both dialects split text the same way. */

import { type Token as EngineToken, tokensOf } from "../../engine/tokens.js";

export interface Token {
  readonly kind: "word" | "quotedName" | "string" | "number" | "symbol";
  /** As written, quotes included. */
  readonly text: string;
  readonly start: number;
}

const KINDS: Readonly<Record<EngineToken["kind"], Token["kind"]>> = {
  word: "word",
  name: "quotedName",
  string: "string",
  number: "number",
  parameter: "number",
  symbol: "symbol",
};

/** Never fails: what is unterminated runs to the end. */
export function* tokens(text: string): Generator<Token> {
  for (const { kind, start, end } of tokensOf(text)) yield { kind: KINDS[kind], text: text.slice(start, end), start };
}

/** The name that a token spells, folded as PostgreSQL folds it. */
export function nameOf(token: Token | undefined): string | undefined {
  if (token?.kind === "quotedName") return token.text.slice(1, -1).replaceAll('""', '"');
  return keywordOf(token);
}

export function keywordOf(token: Token | undefined): string | undefined {
  return token?.kind === "word" ? token.text.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase()) : undefined;
}
