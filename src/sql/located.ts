import { PgError } from "../errors.js";
import { DuckDbSyntax } from "./duckdb-syntax.js";

/** The error, pointing at that place in the statement unless it already points at a narrower one. */
export function located(error: unknown, location: number | undefined): unknown {
  const open = error instanceof PgError && !(error instanceof DuckDbSyntax) && error.fields.location === undefined;
  return open && location !== undefined && location >= 0
    ? new PgError(error.code, error.message, { ...error.fields, location })
    : error;
}

/** Runs `work`, locating what it throws. */
export function at<Result>(location: number | undefined, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw located(error, location);
  }
}
