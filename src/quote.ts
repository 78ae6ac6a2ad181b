/** Quoting for the SQL that goes to DuckDB. Users' text reaches it through these alone. */

/** Always quotes, because many of PostgreSQL's plain names are keywords in DuckDB. */
export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
