import { quoteText } from "../quote.js";
import type { SqlStateCode } from "../sql-state.js";
import type { ValueType } from "../types/model.js";

/** A resolved expression: DuckDB SQL with PostgreSQL's meaning, and its type. */
export interface Expr {
  /** Safe as an operand: a name, a literal, a call, or in parentheses. DuckDB's type for it is `type.duckdb`. */
  readonly sql: string;
  readonly type: ValueType;
  /** Of a literal, also under a cast: its text as the client wrote it, or null for NULL. */
  readonly constant?: string | null;
  /** Of a bare parameter: its number. */
  readonly parameter?: number;
  /** Evaluating it twice is not the same as once. */
  readonly volatile?: boolean;
  /** Of `ARRAY[…]` and `ROW(…)`: the members. */
  readonly members?: readonly Expr[];
}

/** SQL that fails with a SQLSTATE when evaluated. `detail` is SQL for text that goes after the message. */
export function raise(code: SqlStateCode, message: string, detail?: string): string {
  const text = quoteText(`[${code}] ${message}`);
  return `error(${detail === undefined ? text : `${text} || ${detail}`})`;
}
