import type { Node } from "@pgsql/types";
import { parseExpression } from "../parse/statements.js";
import { rewrite } from "../tree/walk.js";
import { detectJoinKinds, detectLambdas, detectOperators, detectPseudoCalls } from "./duckdb-meanings.js";
import { expandBetween, expandRowList, splitUnnest } from "./simplify.js";

/** Readies a tree for the resolver. `text` is the statement that it came from. Throws `DuckDbSyntax`. */
export function applyRules(node: Node, text: string): Node {
  return rewrite(node, [
    detectJoinKinds(text),
    detectOperators,
    detectLambdas,
    detectPseudoCalls,
    expandBetween,
    expandRowList,
    splitUnnest,
  ]);
}

/** An expression that the server keeps as text, ready for the resolver. */
export function storedExpression(text: string): Node {
  return applyRules(parseExpression(text), `SELECT ${text}`);
}
