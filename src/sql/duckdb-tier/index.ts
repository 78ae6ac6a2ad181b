/** The DuckDB tier runs as written, except for the names that DuckDB does not know as PostgreSQL does. */

import { dottedName, keywordOf, nameOf, type Token, tokenize } from "../../engine/tokens.js";
import { quoteName } from "../../quote.js";
import { ALL_TABLES, filteredListing } from "../listings.js";
import type { Environment, Statement } from "../plan.js";
import { isServerFunction, objectNumber, translateCall } from "./functions.js";
import { aliased, relationSql, storedName, usedSchema } from "./names.js";

const OPENING = new Set(["(", "[", "{"]);
const CLOSING = new Set([")", "]", "}"]);
const KEYWORD_FUNCTIONS = new Set(["current_user", "session_user", "current_schema"]);
/** After these a name is being defined or is a table's, whatever follows it. */
const BEFORE_NAME = new Set(["macro", "function", "table", "view", "into", "exists", "as", "from", "join", "."]);
const CLAUSES = new Set(
  "select returning from where group having qualify window order limit union intersect except".split(" "),
);

interface Replacement {
  readonly sql: string;
  /** The index of its last token. */
  readonly last: number;
  /** Of a call: what PostgreSQL would name its output column. */
  readonly name?: string;
}

/** `catalog` is DuckDB's name for the session's database. */
export function duckDbText({ text }: Pick<Statement, "text">, environment: Environment, catalog?: string): string {
  const all = tokenize(text);
  if (/^show all( tables)?$/.test(all.slice(0, 4).map(keywordOf).join(" "))) return ALL_TABLES;
  const used =
    catalog !== undefined && keywordOf(all[0]) === "use" ? usedSchema(all.slice(1), environment, catalog) : undefined;
  return used ? `USE ${used}` : new Rewriter(text, all, environment).range(0, all.length);
}

class Rewriter {
  constructor(
    private readonly text: string,
    private readonly all: readonly Token[],
    private readonly environment: Environment,
  ) {}

  range(from: number, to: number): string {
    let result = "";
    let copied = this.all[from]?.start ?? 0;
    // The clause at each depth of brackets.
    const clauses = [""];
    for (let index = from; index < to; index++) {
      const word = this.word(index);
      if (OPENING.has(word)) clauses.push("");
      else if (CLOSING.has(word)) clauses.pop();
      else if (CLAUSES.has(word)) clauses[clauses.length - 1] = word;

      const replacement = this.word(index - 1) === "." ? undefined : this.replace(index);
      if (!replacement) continue;
      const { sql, last, name } = replacement;
      const start = this.all[index]?.start ?? 0;
      // DuckDB names a column by its expression, which would show the translation.
      const alias = name && this.isOutput(index, last, clauses.at(-1)) ? ` AS ${quoteName(name)}` : "";
      // Padding keeps DuckDB's error positions true for the client's text, where the new text is no longer.
      result += this.text.slice(copied, start) + (sql + alias).padEnd(this.end(last) - start);
      copied = this.end(last);
      index = last;
    }
    return result + this.text.slice(copied, this.end(to - 1));
  }

  private word(index: number): string {
    const token = this.all[index];
    return keywordOf(token) || (token?.written ?? "");
  }

  private end(index: number): number {
    return this.all[index]?.end ?? 0;
  }

  private isOutput(first: number, last: number, clause: string | undefined): boolean {
    const after = this.word(last + 1);
    const listed = clause === "select" || clause === "returning";
    return (
      listed &&
      [clause, "distinct", ","].includes(this.word(first - 1)) &&
      (["", ",", ")"].includes(after) || CLAUSES.has(after))
    );
  }

  private replace(index: number): Replacement | undefined {
    const { parts } = dottedName(this.all, index);
    if (this.all[index]?.kind === "string") return this.objectNumber(index);
    if (parts.length === 0) return undefined;
    const last = index + 2 * (parts.length - 1);
    const call = BEFORE_NAME.has(this.word(index - 1)) ? undefined : this.call(parts, last);
    if (call) return call;
    const listing = this.listing(index, last);
    if (listing) return listing;
    const sql =
      relationSql(parts, this.all[index - 1], this.all[last + 1], this.environment) ??
      storedName(parts, this.environment);
    return sql === undefined ? undefined : { sql, last };
  }

  /** `'orders'::regclass`. */
  private objectNumber(index: number): Replacement | undefined {
    if (this.word(index + 1) + this.word(index + 2) !== "::") return undefined;
    const type = dottedName(this.all, index + 3).parts;
    const sql = objectNumber(this.word(index), nameOf(type.at(-1)) ?? "", this.environment);
    return sql === undefined ? undefined : { sql, last: index + 1 + 2 * type.length };
  }

  private listing(first: number, nameAt: number): Replacement | undefined {
    const name = this.word(nameAt);
    if (first !== nameAt || !["from", "join"].includes(this.word(first - 1))) return undefined;
    const last = this.word(nameAt + 1) === "(" ? nameAt + 2 : nameAt;
    const rows = filteredListing(name, last > nameAt ? `${name}()` : name);
    return rows ? { sql: aliased(rows, name, this.all[last + 1]), last } : undefined;
  }

  private call(parts: readonly Token[], nameAt: number): Replacement | undefined {
    const [name = "", schema = "pg_catalog", ...more] = parts.map(nameOf).toReversed();
    if (schema !== "pg_catalog" || more.length > 0 || !isServerFunction(name)) return undefined;
    const bare = KEYWORD_FUNCTIONS.has(this.word(nameAt)) ? { args: [], last: nameAt } : undefined;
    const written = this.word(nameAt + 1) === "(" ? this.arguments(nameAt + 1) : bare;
    const sql = written && translateCall(name, written.args, this.environment);
    return written && sql !== undefined ? { sql, last: written.last, name } : undefined;
  }

  private arguments(opening: number): { args: string[]; last: number } | undefined {
    const args: string[] = [];
    let depth = 0;
    let start = opening + 1;
    for (let index = opening; index < this.all.length; index++) {
      const word = this.word(index);
      depth += Number(OPENING.has(word)) - Number(CLOSING.has(word));
      if (depth > 1 || (depth === 1 && word !== ",")) continue;
      if (index > start) args.push(this.range(start, index).trim());
      if (depth === 0) return { args, last: index };
      start = index + 1;
    }
    return undefined;
  }
}
