import { setImmediate } from "node:timers/promises";
import { dottedName, isSymbol, keywordOf, nesting, TOKENS_PER_TURN, type Token } from "../engine/tokens.js";

/** Something that stands where DuckDB expects a table. */
export type TableReference =
  | { readonly kind: "string"; readonly token: Token }
  | { readonly kind: "name"; readonly parts: readonly Token[] }
  /** `open` is the index of its parenthesis. */
  | { readonly kind: "function"; readonly name: string; readonly open: number };

/** What may come next: any table expression, or only the name of a table. */
type Expectation = "source" | "relation" | undefined;

/** The state within one pair of brackets. */
interface Level {
  /** A comma starts another table. */
  inFromList: boolean;
  /** A comma starts another row of `VALUES`. */
  inRows: boolean;
  /** The arguments of `trim(… FROM …)` and its like. */
  takesFrom: boolean;
  /** DELETE, MERGE or CREATE INDEX, in which a table can follow USING, INTO or ON. */
  hasVerb: boolean;
}

const words = (text: string) => new Set(text.split(" "));

const BEFORE_SOURCE = words("call describe pivot pivot_longer pivot_wider show summarize unpivot");
const BEFORE_RELATION = words("copy table truncate update");
const BETWEEN = words("lateral only");
/** All are reserved, so none can be a name inside the list. */
const AFTER_FROM_LIST = words("except fetch having intersect limit offset qualify returning select union where window");
const FUNCTIONS_WITH_FROM = words("extract overlay substring trim");
const NOT_FUNCTIONS = words("describe from lateral only pivot select summarize unpivot values");
const VERBS = words("delete index merge");

/**
 * Finds the tables of one statement without parsing it, as DuckDB shows its tree only for SELECT. In doubt it reports
 * one too many: a name is harmless unless it is that of a file or of a function that is not allowed.
 */
export async function tableReferences(tokens: readonly Token[]): Promise<TableReference[]> {
  const references: TableReference[] = [];
  const outer: Level[] = [];
  let level = newLevel(false, false);
  let expecting: Expectation;
  const isMaintenance = ["vacuum", "analyze", "analyse"].includes(keywordOf(tokens[0]));

  for (const [index, token] of tokens.entries()) {
    if ((index + 1) % TOKENS_PER_TURN === 0) await setImmediate();
    const depthChange = nesting(token);
    if (depthChange > 0) {
      outer.push(level);
      const isSource = expecting === "source" && token.text === "(";
      level = newLevel(isSource, takesFrom(tokens, index));
      expecting = isSource ? "source" : undefined;
    } else if (depthChange < 0) {
      level = outer.pop() ?? level;
      expecting = undefined;
    } else if (isSymbol(token, ",")) {
      expecting = level.inFromList && !(level.inRows && isSymbol(tokens[index + 1], "(")) ? "source" : undefined;
    } else if (!(expecting && isPrefixAlias(tokens, index))) {
      const reference = expecting || isMaintenance ? referenceAt(tokens, index, expecting) : undefined;
      if (reference) references.push(reference);
      expecting = afterWord(tokens, index, level, expecting);
    }
  }
  return references;
}

function newLevel(inFromList: boolean, takesFrom: boolean): Level {
  return { inFromList, inRows: false, takesFrom, hasVerb: false };
}

/** `INSERT INTO trim (FROM t)` is a query. */
function takesFrom(tokens: readonly Token[], open: number): boolean {
  const isTarget = isSymbol(tokens[open - 2], ".") || ["into", "as"].includes(keywordOf(tokens[open - 2]));
  return FUNCTIONS_WITH_FROM.has(keywordOf(tokens[open - 1])) && !isTarget;
}

/** Either token of `alias:`. */
function isPrefixAlias(tokens: readonly Token[], index: number): boolean {
  const colon = isSymbol(tokens[index], ":") ? index : index + 1;
  return isSymbol(tokens[colon], ":") && !isSymbol(tokens[colon + 1], ":");
}

function referenceAt(tokens: readonly Token[], index: number, expecting: Expectation): TableReference | undefined {
  const token = tokens[index];
  if (token?.kind === "string") return { kind: "string", token };
  const { parts, end } = dottedName(tokens, index);
  const last = parts.at(-1);
  if (!last) return undefined;
  if (expecting !== "source" || !isSymbol(tokens[end], "(")) return { kind: "name", parts };
  const isKeyword = parts.length === 1 && NOT_FUNCTIONS.has(keywordOf(last));
  return isKeyword ? undefined : { kind: "function", name: last.key, open: end };
}

/** Updates the level for a token that is no bracket or comma, and says what can follow it. */
function afterWord(tokens: readonly Token[], index: number, level: Level, expecting: Expectation): Expectation {
  const [before, next] = [tokens[index - 1], tokens[index + 1]];
  // Any keyword can be a label: `t.select`, `$from`, `1 AS from, 2`.
  const isLabel = isSymbol(before, ".") || isSymbol(before, "$") || isSymbol(next, ",");
  const word = isLabel ? "" : keywordOf(tokens[index]);
  const isFirst = before === undefined || isSymbol(before, "(");

  level.inRows = word === "values" && expecting === "source" && isSymbol(next, "(");
  if (VERBS.has(word)) level.hasVerb = true;
  if (word === "select") level.takesFrom = false;
  const isByClause = (word === "group" || word === "order") && keywordOf(next) === "by";
  if (AFTER_FROM_LIST.has(word) || isByClause || (word === "with" && isFirst)) level.inFromList = false;

  const startsList =
    word === "join" ||
    (word === "from" && !level.takesFrom && !isDistinctFrom(tokens, index)) ||
    (word === "using" && level.hasVerb);
  if (startsList) level.inFromList = true;
  if (startsList || BEFORE_SOURCE.has(word) || (word === "desc" && isFirst)) return "source";
  if (BETWEEN.has(word)) return expecting;
  const isTarget = (word === "into" || word === "on") && level.hasVerb && !level.inFromList;
  return BEFORE_RELATION.has(word) || isTarget ? "relation" : undefined;
}

function isDistinctFrom(tokens: readonly Token[], from: number): boolean {
  return keywordOf(tokens[from - 1]) === "distinct" && ["is", "not"].includes(keywordOf(tokens[from - 2]));
}
