import type { CopyStmt } from "@pgsql/types";
import { keywordOf, type Token, tokensOf } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";
import { parse, type Statement } from "../sql/index.js";
import { unwrap } from "../sql/tree/nodes.js";

/** The tokens of a COPY that stand outside parentheses, with the parentheses. Its query may be in DuckDB's syntax. */
function outline(text: string): Token[] {
  const stream = tokensOf(text);
  if (keywordOf(stream.next().value) !== "copy") return [];
  let depth = 0;
  return [...stream].filter((token) => {
    depth += Number(token.written === "(");
    const outside = depth === 0 || (depth === 1 && (token.written === "(" || token.written === ")"));
    depth -= Number(token.written === ")");
    return outside;
  });
}

function queryRange(text: string): { start: number; end: number } | undefined {
  const [open, close] = outline(text);
  return open?.written === "(" && close ? { start: open.start + 1, end: close.start } : undefined;
}

/** DuckDB would take these words for the server's own standard streams. */
function namesClient(text: string): boolean {
  const words = outline(text).map(keywordOf);
  const target = words[words.findIndex((word) => word === "to" || word === "from") + 1];
  return target === "stdin" || target === "stdout";
}

/** A COPY whose data travels on the connection, or a program's. COPY with a file is DuckDB's own statement. */
export function isCopy(statement: Statement): boolean {
  if (statement.tier === "duckdb") return namesClient(statement.text);
  const copy = unwrap(statement.node, "CopyStmt");
  return copy !== undefined && (copy.filename === undefined || copy.is_program === true);
}

const STAND_IN = "TABLE t";

/** The statement's tree, and the query in it as a statement of its own. */
export async function splitCopy(statement: Statement): Promise<{ copy: CopyStmt; query?: Statement }> {
  const { text } = statement;
  const range = queryRange(text);
  const inner = range && text.slice(range.start, range.end);
  // Of the same length, so that the options keep their places.
  const standIn = STAND_IN.padEnd(Buffer.byteLength(inner ?? ""));
  const [outer] =
    range && statement.tier === "duckdb"
      ? await parse(text.slice(0, range.start) + standIn + text.slice(range.end))
      : [statement];
  const copy = outer?.tier === "postgres" ? unwrap(outer.node, "CopyStmt") : undefined;
  const [query, another] = inner === undefined ? [] : await parse(inner);
  if (!copy || another || (range && !query)) {
    throw (
      (statement.tier === "duckdb" && statement.syntaxError) ||
      new PgError(SqlState.syntaxError, "syntax error in COPY")
    );
  }
  if (!range || !query) return { copy };
  return {
    copy,
    query: { ...query, offset: statement.offset + [...text.slice(0, range.start)].length + query.offset },
  };
}
