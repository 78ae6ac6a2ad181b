import type { SqlStateCode } from "./sql-state.js";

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

export interface Notice {
  readonly severity: "WARNING" | "NOTICE" | "INFO";
  readonly code: SqlStateCode;
  readonly message: string;
  readonly detail?: string;
  readonly hint?: string;
}
