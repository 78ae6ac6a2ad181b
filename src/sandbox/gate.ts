import { LRUCache } from "lru-cache";
import { EngineError, type Guard, type Request } from "../engine/index.js";
import { statementsOf, tokenize } from "../engine/tokens.js";
import { PgError, SqlState } from "../errors.js";
import { Rewrite } from "./rewrite.js";
import { checkStatement, type Scope } from "./statement-check.js";

/** DuckDB turns these into blanks before it parses, by rules that are not quite its lexer's. */
const UNICODE_SPACES = /[\u00a0\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff]/g;

/** Checks all SQL on a connection, whoever composed it, so that a function's body or a default is checked too. */
export function createGate(scope: Omit<Scope, "rewrite">): Guard {
  const passed = new LRUCache<string, true>({
    max: 256,
    maxSize: 256 * 1024,
    sizeCalculation: (_, sql) => sql.length + 1,
  });

  async function admit({ sql: written, values }: Request): Promise<Request> {
    if (written.includes("\0")) {
      throw new PgError(SqlState.characterNotInRepertoire, 'invalid byte sequence for encoding "UTF8": 0x00');
    }
    const sql = withPlainSpaces(written);
    const rewrite = new Rewrite({ sql, values });
    for (const statement of await statementsOf(sql)) {
      await checkStatement(statement, { ...scope, rewrite });
    }
    if (rewrite.isReusable) passed.set(sql, true);
    return rewrite.result();
  }

  return async (request, next) => {
    const admitted = passed.get(request.sql) ? request : await admit(request);
    return next(admitted).catch((error) => {
      if (!(error instanceof EngineError && error.duckdb.kind === "Permission")) throw error;
      const hint = "A change to allowed_paths or superuser applies once all sessions of the database have ended.";
      throw error.with({ hint });
    });
  };
}

/** Replaces them outside quotes, so that DuckDB finds none to replace and reads the tokens that were checked. */
function withPlainSpaces(sql: string): string {
  if (sql.search(UNICODE_SPACES) < 0) return sql;
  const blank = (text: string) => text.replace(UNICODE_SPACES, " ");
  let [plain, position] = ["", 0];
  for (const { kind, start, end } of tokenize(sql)) {
    if (kind !== "string" && kind !== "name") continue;
    plain += blank(sql.slice(position, start)) + sql.slice(start, end);
    position = end;
  }
  plain += blank(sql.slice(position));
  // A blank can turn a name's last letter into the E of an escape string, or break the tag of a dollar quote.
  const stray = tokenize(plain).find(({ kind, text, start, end }) => {
    const isDollarQuoted = kind === "string" && plain[start] === "$";
    const unquoted = isDollarQuoted ? plain.slice(start, start + (end - start - text.length) / 2) : text;
    return (kind === "word" || isDollarQuoted) && unquoted.search(UNICODE_SPACES) >= 0;
  });
  if (stray) throw new PgError(SqlState.syntaxError, `syntax error at or near "${stray.text}"`);
  return plain;
}
