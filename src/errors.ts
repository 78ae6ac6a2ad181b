import { SqlState, type SqlStateCode } from "./sql-state.js";

export { SqlState, type SqlStateCode } from "./sql-state.js";

/** The optional fields of ErrorResponse and NoticeResponse. */
export interface ErrorFields {
  readonly detail?: string;
  readonly hint?: string;
  /** Counted in characters from 1, in the text that the client sent. */
  readonly position?: number;
  /** The parser's offset, in UTF-8 bytes from 0. `positioned` in sql/ turns it into `position`. */
  readonly location?: number;
  readonly where?: string;
  readonly schema?: string;
  readonly table?: string;
  readonly column?: string;
  readonly dataType?: string;
  readonly constraint?: string;
  /** A FATAL error ends the session. */
  readonly severity?: "ERROR" | "FATAL";
}

/** An error that a client may see. Anything else that is thrown is a fault of the server. */
export class PgError extends Error {
  override readonly name = "PgError";

  constructor(
    readonly code: SqlStateCode,
    message: string,
    readonly fields: ErrorFields = {},
  ) {
    super(message);
  }

  /** A copy with more fields; those already set win. */
  with(fields: ErrorFields): PgError {
    return new PgError(this.code, this.message, { ...fields, ...this.fields });
  }
}

const TOO_LARGE =
  /^(?:Invalid (?:string|array) length|(?:Set|Map) maximum size exceeded|Cannot create a string longer)/;

/** What a client is told of its own errors, and of running into one of V8's limits. Undefined for a fault of the server. */
export function knownError(thrown: unknown): PgError | undefined {
  if (thrown instanceof PgError) return thrown;
  const message = thrown instanceof Error ? thrown.message : "";
  if (message === "Maximum call stack size exceeded")
    return new PgError(SqlState.statementTooComplex, "stack depth limit exceeded");
  return TOO_LARGE.test(message) ? new PgError(SqlState.programLimitExceeded, "value is too large") : undefined;
}

export interface Notice {
  readonly severity: "WARNING" | "NOTICE" | "INFO";
  readonly code: SqlStateCode;
  readonly message: string;
  readonly detail?: string;
  readonly hint?: string;
}
