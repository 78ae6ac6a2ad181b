import { afterBrackets, dottedName, isSymbol, keywordOf, type Token } from "./tokens.js";

const EXPLAIN_OPTIONS = new Set(["analyze", "analyse", "verbose"]);
const SET_OPERATIONS_AND_CLAUSES = new Set([
  "union",
  "intersect",
  "except",
  "order",
  "limit",
  "offset",
  "fetch",
  "for",
]);
const MODIFIERS = new Set(["or", "replace", "temp", "temporary", "local", "global", "persistent", "unlogged", "on"]);

/** Takes off `EXPLAIN …` and `PREPARE name AS`, which can run what they hold. */
export function innerStatement(statement: readonly Token[]): { tokens: readonly Token[]; prepared: boolean } {
  let [start, prepared] = [0, false];
  for (;;) {
    const word = keywordOf(statement[start]);
    if (word === "prepare") {
      prepared = true;
      start = afterList(statement, start + 2) + 1;
    } else if (word === "explain") {
      const end = afterList(statement, start + 1);
      const heldQuery = end >= statement.length || SET_OPERATIONS_AND_CLAUSES.has(keywordOf(statement[end]));
      start = heldQuery ? start + 1 : end;
      while (EXPLAIN_OPTIONS.has(keywordOf(statement[start])) && !isAnalyzedTable(statement, start + 1)) start++;
    } else {
      return { tokens: start === 0 ? statement : statement.slice(start), prepared };
    }
  }
}

function afterList(tokens: readonly Token[], index: number): number {
  return isSymbol(tokens[index], "(") ? afterBrackets(tokens, index) : index;
}

/** In `EXPLAIN (…) ANALYZE "t.csv"` the word is the statement. */
function isAnalyzedTable(tokens: readonly Token[], index: number): boolean {
  return !isSymbol(tokens[index], "(") && (tokens[index]?.kind !== "word" || isSymbol(tokens[index + 1], "."));
}

export interface DefinedObject {
  /** `table`, `view`, `macro`, `column`… */
  readonly kind: string;
  /** Its parts, in lower case. */
  readonly name: readonly string[];
  readonly temporary: boolean;
  /** With IF EXISTS or IF NOT EXISTS. */
  readonly conditional: boolean;
  /** The index after the name. */
  readonly end: number;
}

/** What a CREATE, ALTER, DROP or COMMENT ON is about. */
export function definedObject(tokens: readonly Token[]): DefinedObject {
  let index = 1;
  while (MODIFIERS.has(keywordOf(tokens[index]))) index++;
  const temporary = tokens.slice(1, index).some(({ key }) => key.startsWith("temp"));
  const kind = keywordOf(tokens[index++]);
  const conditional = keywordOf(tokens[index]) === "if" && ["not", "exists"].includes(keywordOf(tokens[index + 1]));
  if (conditional) index += keywordOf(tokens[index + 1]) === "not" ? 3 : 2;
  if (keywordOf(tokens[index]) === "only") index++;
  const enclosed = Number(isSymbol(tokens[index], "("));
  const first = tokens[index + enclosed];
  const { parts, end } =
    first?.kind === "string" ? { parts: [first], end: index + enclosed + 1 } : dottedName(tokens, index + enclosed);
  return { kind, name: parts.map(({ text }) => text.toLowerCase()), temporary, conditional, end: end + enclosed };
}

/** Of `COPY table [(columns)] {FROM | TO} path …` or `COPY (query) TO path …`. */
export function copyParts(tokens: readonly Token[]): { direction: string; pathAt: number } {
  const index = afterList(tokens, tokens[1]?.kind === "string" ? 2 : dottedName(tokens, 1).end);
  return { direction: keywordOf(tokens[index]), pathAt: index + 1 };
}
