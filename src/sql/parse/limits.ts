import { PgError, SqlState } from "../../errors.js";

/** How deep a statement's tree may be. DuckDB's own limit, `max_expression_depth`, is the same. */
export const MAX_DEPTH = 1000;

export function tooDeep(): PgError {
  return new PgError(SqlState.statementTooComplex, "stack depth limit exceeded", {
    hint: `A statement may nest at most ${MAX_DEPTH} levels deep.`,
  });
}
