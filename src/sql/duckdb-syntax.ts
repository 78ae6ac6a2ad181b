import { PgError, SqlState } from "../errors.js";

/**
 * PostgreSQL's parser took the text, but it uses DuckDB's syntax. A whole statement then moves to the DuckDB tier;
 * where it cannot, the client sees this error.
 */
export class DuckDbSyntax extends PgError {
  constructor(construct: string) {
    super(SqlState.featureNotSupported, `DuckDB's ${construct} cannot be used here`);
  }
}
