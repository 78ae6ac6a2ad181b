import { isSymbol, keywordOf, type Token } from "../engine/tokens.js";

const MAX_NESTING = 8;

/**
 * The strings and parameters in the first argument of the call whose parenthesis is at `open`. Undefined unless that
 * is all it holds, apart from lists, parentheses and casts to text.
 */
export function pathArguments(tokens: readonly Token[], open: number): Token[] | undefined {
  const paths: Token[] = [];
  let index = open + 1;

  const symbol = (text: string) => isSymbol(tokens[index], text) && ++index > 0;
  const word = (...keys: string[]) => keys.includes(keywordOf(tokens[index])) && ++index > 0;
  const textType = () => word("varchar", "text") && (!symbol("[") || symbol("]"));

  const list = (depth: number): boolean => {
    while (value(depth)) {
      if (!symbol(",")) return symbol("]");
    }
    return false;
  };

  const operand = (depth: number): boolean => {
    const token = tokens[index];
    if (token?.kind === "string" || token?.kind === "parameter") return paths.push(token) > 0 && ++index > 0;
    if (symbol("(")) return value(depth) && symbol(")");
    if (word("cast")) return symbol("(") && value(depth) && word("as") && textType() && symbol(")");
    word("array");
    return symbol("[") && list(depth);
  };

  const value = (depth: number): boolean =>
    depth < MAX_NESTING && operand(depth + 1) && (!symbol(":") || (symbol(":") && textType()));

  return value(0) && (symbol(",") || symbol(")")) ? paths : undefined;
}
