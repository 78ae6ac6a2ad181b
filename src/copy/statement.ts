import type { CopyStmt } from "@pgsql/types";
import { copyParts } from "../engine/statement-shape.js";
import { afterBrackets, firstKeyword, isSymbol, keywordOf, tokenize } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";
import { parse, type Statement } from "../sql/index.js";
import { unwrap } from "../sql/tree/nodes.js";
import { characterCount } from "../types/index.js";

/** None for any other statement. */
const tokensOfCopy = (text: string) => (firstKeyword(text) === "copy" ? tokenize(text) : []);

/** Where the query of a `COPY (query) TO` is. It may be in DuckDB's syntax. */
export function queryRange(text: string): { start: number; end: number } | undefined {
  const tokens = tokensOfCopy(text);
  const [open, close] = [tokens[1], tokens[afterBrackets(tokens, 1) - 1]];
  return open && close && isSymbol(open, "(") && isSymbol(close, ")")
    ? { start: open.end, end: close.start }
    : undefined;
}

/** DuckDB would take these words for the server's own standard streams. */
function namesClient(text: string): boolean {
  const tokens = tokensOfCopy(text);
  const target = keywordOf(tokens[copyParts(tokens).pathAt]);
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
    query: { ...query, offset: statement.offset + characterCount(text.slice(0, range.start)) + query.offset },
  };
}
