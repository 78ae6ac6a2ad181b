import type { CopyStmt } from "@pgsql/types";
import { PgError, SqlState } from "../errors.js";
import { keywordOf, parse, type Statement, tokens } from "../sql/index.js";
import { unwrap } from "../sql/tree/nodes.js";

/** Where the query of `COPY (query) TO STDOUT` stands. Found by tokens, as it may be in DuckDB's syntax. */
function queryRange(text: string): { start: number; end: number } | undefined {
  const stream = tokens(text);
  if (keywordOf(stream.next().value) !== "copy") return undefined;
  const [open, ...rest] = stream;
  if (open?.text !== "(") return undefined;
  let depth = 1;
  const index = rest.findIndex((token) => {
    depth += Number(token.text === "(") - Number(token.text === ")");
    return depth === 0;
  });
  const [close, to, target] = rest.slice(index);
  if (!close || keywordOf(to) !== "to" || keywordOf(target) !== "stdout") return undefined;
  return { start: open.start + 1, end: close.start };
}

/** A COPY whose data travels on the connection, or a program's. COPY with a file is DuckDB's own statement. */
export function isCopy(statement: Statement): boolean {
  if (statement.tier === "duckdb") return queryRange(statement.text) !== undefined;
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
