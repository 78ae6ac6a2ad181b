/**
 * The functions that PostgreSQL 15 and DuckDB both have by name, with the numbers of arguments that PostgreSQL's take
 * (`pg_proc.pronargs`; negative for "that many or more"). Many differ in meaning, so DuckDB's never answers for one.
 */
const BY_ARGUMENT_COUNTS: readonly (readonly [readonly number[], string])[] = [];

export const NAMESAKES: ReadonlyMap<string, readonly number[]> = new Map(
  BY_ARGUMENT_COUNTS.flatMap(([counts, names]) => names.split(/\s+/).map((name) => [name, counts] as const)),
);
