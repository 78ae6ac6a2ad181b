import { quoteText } from "../quote.js";
import type { SqlStateCode } from "../sql-state.js";
import type { ValueType } from "../types/model.js";

/** A resolved expression: DuckDB SQL with PostgreSQL's meaning, and its type. */
export interface Expr {
  /** Safe as an operand: a name, a literal, a call, or in parentheses. DuckDB's type for it is `type.duckdb`. */
  readonly sql: string;
  readonly type: ValueType;
  /** Its value as text that its type reads, or null for NULL, where that is known before it runs. */
  readonly constant?: string | null;
  /** Of a bare parameter: its number. */
  readonly parameter?: number;
  /** Evaluating it twice is not the same as once. */
  readonly volatile?: boolean;
  /** Of `ARRAY[…]` and `ROW(…)`: the members. */
  readonly members?: readonly Expr[];
  /** A table's row as one value. It has `members`, but is not compared by them. */
  readonly wholeRow?: boolean;
  /** Of the result of a table's entry: the call, so that a chain of them can be fused. */
  readonly call?: { readonly name: string; readonly args: readonly Expr[] };
  /**
   * Set where the type does not tell a numeric's scale or the padding of a char(n), as in `coalesce(price, 0)`: the
   * same value with each of them held as the text that PostgreSQL would print. Called only if that text is needed.
   */
  readonly spelled?: () => Expr;
  /** Of a literal or parameter with no type yet: where it stands, for the error if it fits none. */
  readonly location?: number;
}

export interface SortKey {
  readonly value: Expr;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** SQL that fails with a SQLSTATE when evaluated. `detail` is SQL for text that goes after the message. */
export function raise(code: SqlStateCode, message: string, detail?: string): string {
  const text = quoteText(`[${code}] ${message}`);
  return `error(${detail === undefined ? text : `${text} || ${detail}`})`;
}

/** Whether it holds a `raise`, or reads text with a type's input function. */
export function mayRaise({ sql }: Pick<Expr, "sql">): boolean {
  return /\berror\(|\bduckgres_(?:input_|numeric_input)/.test(sql);
}
