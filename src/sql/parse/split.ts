import { isSymbol, keywordOf, nesting, tokensOf } from "../../engine/tokens.js";
import { characterCount } from "../../types/index.js";
import { MAX_DEPTH, tooDeep } from "./limits.js";

export interface Piece {
  readonly text: string;
  /** Its index in the message. */
  readonly start: number;
  /** A semicolon ends it. */
  readonly terminated: boolean;
  /** In characters, as PostgreSQL counts an error's position. */
  readonly offset: number;
}

/**
 * Cuts a message into its statements, leaving out the empty ones. Each statement picks its own tier, so this cannot
 * be left to either parser. As in psql, a semicolon inside brackets or a `BEGIN ATOMIC` body ends nothing.
 */
export function split(message: string): Piece[] {
  const pieces: Piece[] = [];
  let start: number | undefined;
  let counted = 0;
  let offset = 0;
  let brackets = 0;
  let blocks = 0;
  let previous = "";

  const finish = (end: number): void => {
    if (start === undefined) return;
    offset += characterCount(message.slice(counted, start));
    counted = start;
    pieces.push({ text: message.slice(start, end), start, offset, terminated: end < message.length });
    start = undefined;
  };

  for (const token of tokensOf(message)) {
    if (isSymbol(token, ";") && brackets <= 0 && blocks === 0) {
      finish(token.start);
      continue;
    }
    start ??= token.start;
    brackets += nesting(token);
    if (brackets > MAX_DEPTH) throw tooDeep();

    const keyword = keywordOf(token);
    if ((previous === "begin" && keyword === "atomic") || (blocks > 0 && keyword === "case")) blocks++;
    else if (blocks > 0 && keyword === "end") blocks--;
    previous = keyword;
  }
  finish(message.length);
  return pieces;
}
