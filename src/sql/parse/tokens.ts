/**
 * The lexical structure that PostgreSQL's and DuckDB's dialects share: enough to find a statement's end and its
 * names in text that PostgreSQL's parser may refuse. It never fails; what is unterminated runs to the end.
 */

export interface Token {
  readonly kind: "word" | "quotedName" | "string" | "number" | "symbol";
  readonly text: string;
  readonly start: number;
}

const WORD = /[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*/y;
const NUMBER = /\$?\d[\w.]*/y;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const BLANK = /[ \t\n\r\f\v]+|--[^\n\r]*/y;
const COMMENT_MARK = /\/\*|\*\//g;
const ESCAPE_MARK = /\\.|''|'/gs;

export function* tokens(text: string): Generator<Token> {
  let start = 0;
  while (start < text.length) {
    const comment = text.startsWith("/*", start);
    const skipped = comment ? commentEnd(text, start) : matchEnd(BLANK, text, start);
    if (skipped !== undefined) {
      start = skipped;
      continue;
    }
    const [kind, end] = comment ? (["string", text.length] as const) : scan(text, start);
    yield { kind, text: text.slice(start, end), start };
    start = end;
  }
}

/** The name that a token spells, folded as PostgreSQL folds it. */
export function nameOf(token: Token | undefined): string | undefined {
  if (token?.kind === "quotedName") return token.text.slice(1, -1).replaceAll('""', '"');
  return keywordOf(token);
}

export function keywordOf(token: Token | undefined): string | undefined {
  return token?.kind === "word" ? token.text.toLowerCase() : undefined;
}

function scan(text: string, start: number): [Token["kind"], number] {
  const first = text[start];
  if (first === "'") return ["string", quotedEnd(text, start, "'")];
  if (first === '"') return ["quotedName", quotedEnd(text, start, '"')];
  if ((first === "e" || first === "E") && text[start + 1] === "'") return ["string", escapedEnd(text, start + 2)];
  const word = matchEnd(WORD, text, start);
  if (word !== undefined) return ["word", word];
  const number = matchEnd(NUMBER, text, start);
  if (number !== undefined) return ["number", number];
  const opened = first === "$" ? matchEnd(DOLLAR_QUOTE, text, start) : undefined;
  if (opened === undefined) return ["symbol", start + 1];
  const closing = text.indexOf(text.slice(start, opened), opened);
  return ["string", closing < 0 ? text.length : closing + opened - start];
}

function matchEnd(pattern: RegExp, text: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

function quotedEnd(text: string, start: number, quote: string): number {
  let end = start;
  do {
    end = text.indexOf(quote, end + 1) + 1;
  } while (end > 0 && text[end] === quote);
  return end || text.length;
}

function escapedEnd(text: string, start: number): number {
  ESCAPE_MARK.lastIndex = start;
  for (let mark = ESCAPE_MARK.exec(text); mark; mark = ESCAPE_MARK.exec(text)) {
    if (mark[0] === "'") return ESCAPE_MARK.lastIndex;
  }
  return text.length;
}

/** Comments nest. An unterminated one is not skipped, so that the parser reports it. */
function commentEnd(text: string, start: number): number | undefined {
  let depth = 0;
  COMMENT_MARK.lastIndex = start;
  for (let mark = COMMENT_MARK.exec(text); mark; mark = COMMENT_MARK.exec(text)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return COMMENT_MARK.lastIndex;
  }
  return undefined;
}
