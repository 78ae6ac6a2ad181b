import type { A_Indirection, Node, SelectStmt } from "@pgsql/types";
import { Deparser } from "pgsql-deparser";
import { parseStored } from "../../sql/index.js";
import { required, unwrap, unwrapAll } from "../../sql/tree/nodes.js";
import { unsupported } from "../context.js";

type Context = Parameters<Deparser["SelectStmt"]>[1];

/** The library drops WITH TIES and GROUP BY DISTINCT, and the parentheses round a subscripted ARRAY[…]. */
class Printer extends Deparser {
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

  override A_Indirection(node: A_Indirection, context: Context): string {
    const arg = node.arg && "A_ArrayExpr" in node.arg ? verbatim(`(${this.visit(node.arg, context)})`) : node.arg;
    return super.A_Indirection({ ...node, arg }, context);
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

export function parseExpression(text: string): Node {
  const [target] = unwrapAll(unwrap(parseStored(`SELECT ${text}`), "SelectStmt")?.targetList, "ResTarget");
  return required(target?.val);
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
