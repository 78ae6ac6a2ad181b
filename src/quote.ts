/** Quoting for the SQL that goes to DuckDB. Users' text reaches it through these alone. */

/** Always quotes, because many of PostgreSQL's plain names are keywords in DuckDB. */
export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** For a regular expression, DuckDB's or JavaScript's, that matches just this text. */
export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
