/** The names of schemas and relations that exist only on PostgreSQL's side. */

import { dottedName, keywordOf, nameOf, type Token } from "../../engine/tokens.js";
import { quoteName } from "../../quote.js";
import type { Environment } from "../plan.js";
import type { Relation } from "../schema.js";

const BEFORE_TABLE = new Set(["from", "join", ",", "(", "pivot", "unpivot", "into", "update"]);
const TABLE_WORDS = new Set(["from", "join", "into", "update", "describe", "summarize"]);
const DESCRIBES = new Set(["describe", "summarize"]);

/** The words that can follow a table in FROM without being its alias. */
const AFTER_TABLE = new Set(
  `anti asof cross except fetch full group having inner intersect join left limit natural offset on order pivot positional
  qualify right select semi tablesample union unpivot using where window`.split(/\s+/),
);

/** Drops the database's name, and turns `public` into `main`. Another attached database keeps its own `public`. */
export function storedName(parts: readonly Token[], { database }: Environment): string | undefined {
  const own = parts.length >= 3 && nameOf(parts[0]) === database ? parts.slice(1) : parts;
  const schemaAt = nameOf(own[0]) === "ducklake" ? 1 : 0;
  const isPublic = own.length > schemaAt + 1 && nameOf(own[schemaAt]) === "public";
  if (!isPublic && own === parts) return undefined;
  return own.map((token, index) => (isPublic && index === schemaAt ? "main" : token.written)).join(".");
}

/** The SQL for a relation that DuckDB has under another name. Its own `pg_catalog` knows none of the server's OIDs. */
export function relationSql(
  parts: readonly Token[],
  previous: Token | undefined,
  next: Token | undefined,
  { schema, searchPath }: Environment,
): string | undefined {
  const before = keywordOf(previous) || (previous?.written ?? "");
  if (
    parts.length > 2 ||
    !(BEFORE_TABLE.has(before) || DESCRIBES.has(before)) ||
    (next?.written === "(" && before !== "into")
  )
    return undefined;
  const [name = "", qualifier] = parts.map(nameOf).toReversed();
  const relation = schema.relation({ schema: qualifier, name }, searchPath);
  if (!relation || (relation.kind !== "catalog" && relation.sql.endsWith(quoteName(relation.name)))) return undefined;
  // A table or view whose name DuckDB already had in another case, or a sequence.
  if (relation.kind !== "catalog") return TABLE_WORDS.has(before) ? storedRelation(relation, before, next) : undefined;
  const columns = relation.columns.flatMap((column) =>
    column.number > 0 ? `${quoteName(column.storedName ?? column.name)} AS ${quoteName(column.name)}` : [],
  );
  const rows = `(SELECT ${columns.join(", ")} FROM ${relation.sql})`;
  return DESCRIBES.has(before) ? rows : aliased(rows, name, next);
}

function storedRelation({ sql, name }: Relation, before: string, next: Token | undefined): string {
  return before === "from" || before === "join" ? aliased(sql, name, next) : sql;
}

/** A subquery in a table's place keeps the table's name, unless an alias comes next. */
export function aliased(rows: string, name: string, next: Token | undefined): string {
  const hasAlias = nameOf(next) !== undefined && !AFTER_TABLE.has(keywordOf(next));
  return hasAlias ? rows : `${rows} AS ${quoteName(name)}`;
}

/** What follows USE, where it names the session's database or its `public` schema. */
export function usedSchema(all: readonly Token[], { database }: Environment, catalog: string): string | undefined {
  const parts = dottedName(all, 0).parts.map(nameOf);
  if (all.length !== 2 * parts.length - 1 || parts.length > 2) return undefined;
  const [first, schema = "public"] = parts;
  if (first !== database && parts.join(".") !== "public") return undefined;
  return `${quoteName(catalog)}.${quoteName(schema === "public" ? "main" : schema)}`;
}
