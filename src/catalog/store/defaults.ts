import type { Connection } from "../../engine/index.js";
import { keywordOf, tokenize } from "../../engine/tokens.js";
import { SqlState } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { raise } from "../../sql/expr.js";
import { nextValueSql } from "../../sql/functions/sequences.js";
import type { ColumnDef } from "../model.js";

/** DuckDB SQL for the value of a column that an INSERT leaves out. A generated column has none. */
export function columnDefaultSql(column: ColumnDef): string | undefined {
  if (column.identity) return `CAST(${nextValueSql(column.identity.sequence)} AS ${column.type.duckdb})`;
  return column.generated ? undefined : (column.default?.sql ?? column.type.domain?.defaultSql);
}

export function hasKeyword(sql: string, ...keywords: string[]): boolean {
  return tokenize(sql).some((token) => keywords.includes(keywordOf(token)));
}

/** The default for writes in DuckDB's own syntax. The resolver writes out the defaults of PostgreSQL's INSERT. */
export function engineDefault(column: ColumnDef): string | undefined {
  if (column.storedDefault !== undefined) return column.storedDefault ?? undefined;
  const sql = columnDefaultSql(column);
  // DuckDB takes no lambda and no subquery in a default.
  if (sql === undefined || !hasKeyword(sql, "lambda", "select")) return sql;
  return raise(SqlState.featureNotSupported, "this column's default is computed only by PostgreSQL's form of INSERT");
}

/** Each expression as DuckDB prints it, so that two spellings of one can be told from two expressions. */
export async function normalForms(
  connection: Connection,
  expressions: readonly string[],
): Promise<Map<string, string>> {
  if (expressions.length === 0) return new Map();
  const printed = (sql: string) => `json_deserialize_sql(json_serialize_sql(${sql}))`;
  const rows = await connection.rows(
    `SELECT sql, ${printed(printed("'SELECT ' || sql"))} FROM unnest([${[...new Set(expressions)].map(quoteText)}]) AS t(sql)`,
  );
  return new Map(rows.map(([sql, form]) => [String(sql), String(form)]));
}
