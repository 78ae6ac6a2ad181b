import type { Node, SelectStmt } from "@pgsql/types";
import { Deparser } from "pgsql-deparser";
import { parseExpression, parseStored } from "../../sql/index.js";
import { type Tag, tagOf, unwrap } from "../../sql/tree/nodes.js";
import { unsupported } from "../context.js";

type Context = Parameters<Deparser["SelectStmt"]>[1];

const OPERATIONS: readonly Tag[] = ["A_Expr", "BoolExpr", "NullTest", "BooleanTest", "CollateClause"];

/** It is written with an operator or with keywords between its parts, so precedence applies to it. */
function isOperation(node: Node): boolean {
  return (
    OPERATIONS.includes(tagOf(node)) ||
    unwrap(node, "SubLink")?.testexpr !== undefined ||
    unwrap(node, "FuncCall")?.funcformat === "COERCE_SQL_SYNTAX"
  );
}

/** The library minds precedence only between AND, OR and operators of two operands. */
function needsParentheses(node: Node, parent: Node): boolean {
  if (node === unwrap(parent, "A_Indirection")?.arg) return !("ColumnRef" in node);
  const { kind, lexpr } = unwrap(parent, "A_Expr") ?? {};
  const minded = "BoolExpr" in parent || (kind === "AEXPR_OP" && lexpr !== undefined && !("FuncCall" in node));
  return !minded && isOperation(parent) && isOperation(node);
}

/** The library drops WITH TIES, GROUP BY DISTINCT and some parentheses. */
class Printer extends Deparser {
  #parent: Node | undefined;

  override visit(node: Node, context: Context): string {
    const parent = this.#parent;
    if (!("List" in node)) this.#parent = node;
    const text = super.visit(node, context);
    this.#parent = parent;
    return parent && needsParentheses(node, parent) ? `(${text})` : text;
  }

  override SelectStmt(select: SelectStmt, context: Context): string {
    const { limitCount, limitOption, groupDistinct, groupClause: [first, ...others] = [] } = select;
    if (groupDistinct && first) {
      const groupClause = [verbatim(`DISTINCT ${this.visit(first, context)}`), ...others];
      return this.SelectStmt({ ...select, groupDistinct: false, groupClause }, context);
    }
    if (limitOption !== "LIMIT_OPTION_WITH_TIES" || !limitCount) return super.SelectStmt(select, context);
    const unlimited = super.SelectStmt({ ...select, limitCount: undefined }, context);
    return `${unlimited} FETCH FIRST (${this.visit(limitCount, context)}) ROWS WITH TIES`;
  }

  Verbatim({ text }: { readonly text: string }): string {
    return text;
  }
}

function verbatim(text: string): Node {
  return { Verbatim: { text } } as unknown as Node;
}

export function deparse(node: Node, pretty = false): string {
  return new Printer(node, { pretty }).deparseQuery();
}

/** The tree without what only records how it was spelled. */
function meaningOf(node: Node): string {
  return JSON.stringify(node, (key, value) => {
    if (/location|_start$|_end$|format$/.test(key)) return undefined;
    const qualified = (key === "names" || key === "funcname") && value[0]?.String?.sval === "pg_catalog";
    return qualified ? value.slice(1) : value;
  });
}

/** What is stored is printed from the tree, and compiled again later. So it must read back as the same tree. */
export function requirePrintable(node: Node): void {
  const read = "SelectStmt" in node ? parseStored : parseExpression;
  try {
    if (meaningOf(read(deparse(node))) === meaningOf(node)) return;
  } catch {
    // Text that does not parse is refused in the same way.
  }
  throw unsupported("storing this SQL is", "Write it in another way.", "The server cannot print it back unchanged.");
}
