/** DuckDB syntax that PostgreSQL's grammar accepts with another meaning. */

import type { Node } from "@pgsql/types";
import { keywordOf, nameOf, tokenize } from "../../engine/tokens.js";
import { DuckDbSyntax } from "../duckdb-syntax.js";
import { bodyOf, lastName, names, unwrap } from "../tree/nodes.js";
import { findAll, type Rule } from "../tree/walk.js";

const JOIN_KINDS = new Set(["asof", "anti", "semi"]);
const JOIN_WORDS = new Set(["join", "left", "right", "full", "inner"]);
const INFIX_OPERATORS = new Set(["//", "**", "==", "~~~"]);
const TAKES_LAMBDA = /^((list|array)_)?(transform|apply|filter|reduce)$/;

/** In `FROM t ASOF JOIN u` PostgreSQL reads the keyword as an alias, which would make it an inner join. */
export function detectJoinKinds(text: string): Rule {
  return {
    JoinExpr: ({ larg }) => {
      const alias = trailingAlias(larg);
      if (alias && JOIN_KINDS.has(alias) && isJoinKeyword(alias, text)) throw new DuckDbSyntax(`${alias} join`);
      return undefined;
    },
  };
}

function trailingAlias(node: Node | undefined): string | undefined {
  if (!node) return undefined;
  const { alias } = bodyOf(node) as { alias?: { aliasname?: string } };
  return alias ? alias.aliasname : trailingAlias(unwrap(node, "JoinExpr")?.rarg);
}

/** The tree keeps neither AS nor quotes. A word that qualifies a column anywhere is an alias too. */
function isJoinKeyword(word: string, text: string): boolean {
  const all = tokenize(text);
  if (all.some((token, index) => nameOf(token) === word && all[index + 1]?.written === ".")) return false;
  return all.some(
    (token, index) =>
      keywordOf(token) === word && keywordOf(all[index - 1]) !== "as" && JOIN_WORDS.has(keywordOf(all[index + 1])),
  );
}

export const detectOperators: Rule = {
  A_Expr: ({ name, lexpr }) => {
    const operator = lastName(name);
    // `#1` is DuckDB's first column.
    if (lexpr ? INFIX_OPERATORS.has(operator) : operator === "#") throw new DuckDbSyntax(`operator ${operator}`);
    return undefined;
  },
};

export const detectLambdas: Rule = {
  FuncCall: ({ funcname, args }) => {
    const lambda = args?.[1];
    if (!lambda || !TAKES_LAMBDA.test(lastName(funcname))) return undefined;
    if (findAll(lambda, "A_Expr").some(({ name }) => lastName(name) === "->")) throw new DuckDbSyntax("lambda");
    return undefined;
  },
};

/** `COLUMNS(…)` and `TRY(…)` look like calls, but act on the expression inside them. */
export const detectPseudoCalls: Rule = {
  FuncCall: ({ funcname }) => {
    const name = names(funcname).join(".");
    if (name === "columns" || name === "try") throw new DuckDbSyntax(name.toUpperCase());
    return undefined;
  },
};
