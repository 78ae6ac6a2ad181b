import type { ScriptFunction } from "../../engine/script-function.js";
import type { Datum, FormatSettings, ValueType } from "../../types/model.js";
import type { Expr, SortKey } from "../expr.js";
import type { Environment, Need } from "../plan.js";

/**
 * Functions and operators, by PostgreSQL signature. A call is matched by PostgreSQL's rules, and its arguments are
 * cast to the declared types before the entry sees them.
 *
 *     "strpos(text, text) int4"
 *     "+(date, int4) date"                                         an operator; with one argument, a prefix operator
 *     "concat_ws(text, variadic any) text"                         the entry sees the arguments one by one
 *     "make_interval(years int4 = 0, months int4 = 0) interval"    named arguments and defaults
 *     "array_append(anycompatiblearray, anycompatible) anycompatiblearray"
 *     "jsonb_object_keys(jsonb) setof text"                        the SQL gives a list, one element a row
 *     "jsonb_each(jsonb) setof (key text, value jsonb)"            a list of records (members f1, f2)
 *     "jsonb_array_elements(jsonb) setof (value jsonb)"            one named column: a list of plain values
 *
 * Types go by `pg_type.typname`, with `[]` for arrays.
 */
export type FunctionTable = Readonly<Record<string, Translation | Definition>>;

/**
 * A template, or code that writes the SQL. In a template `$1` is an argument and `$*` all of them, and `@name(…)`
 * marks the aggregate or window function that takes the call's DISTINCT, ORDER BY, FILTER and OVER. An argument may
 * appear many times: one that is volatile or long is evaluated once. The resolver adds parentheses, and no cast:
 * the SQL must give the declared type. Returning an `Expr` narrows the type, such as a numeric's scale.
 */
export type Translation = string | ((call: Call) => string | Expr);

export interface Definition {
  readonly kind: "scalar" | "aggregate" | "orderedSet" | "window";
  readonly translate: Translation;
  readonly volatile?: boolean;
  /** SQL that names `now()` needs the clock. A setting is named by the first argument. */
  readonly needs?: Need;
  /** A quoted literal passed for `any` keeps the type `unknown`. Otherwise it becomes text. */
  readonly acceptsUnknown?: boolean;
  /** It knows `Call.variadicArray`. */
  readonly takesArray?: boolean;
  /** Of a set-returning function: a table function that streams the same rows, for use in FROM. */
  readonly from?: Translation;
  /** Runs in place of `translate`. */
  readonly script?: Script;
}

export interface Call extends Translator {
  /** Of an ordered-set aggregate: the direct arguments, then those of WITHIN GROUP. */
  readonly args: readonly Expr[];
  /** The declared result type, with polymorphism resolved. */
  readonly returns: ValueType;
  /** Of an aggregate: its ORDER BY or WITHIN GROUP. */
  readonly order: readonly SortKey[];
  readonly distinct: boolean;
  /** Written `f(VARIADIC array)`: the last argument is that array. */
  readonly variadicArray: boolean;
  /** It is called with OVER. */
  readonly windowed: boolean;
  /** The argument at that index, which the signature guarantees. */
  arg(index: number): Expr;
  /** `name(DISTINCT args ORDER BY …) FILTER (…) OVER (…)`, as the client's call has them. */
  aggregate(name: string, ...args: string[]): string;
  /** Expands a template over this call's arguments, or over others. */
  template(template: string, args?: readonly Expr[]): string;
}

/** What the resolver offers to code that writes SQL. */
export interface Translator {
  readonly environment: Environment;
  /** An explicit cast. */
  cast(value: Expr, type: ValueType): Expr;
  /** The cast that storing the value in a column of that type makes. */
  assign(value: Expr, type: ValueType): Expr;
  /** The value, once it has passed the constraints of the domains in its type. */
  checked(value: Expr): Expr;
  /** Another function or operator of the table. */
  invoke(name: string, ...args: Expr[]): Expr;
  /** The value as its type's output function prints it: `t` for true, char(n) with its padding. */
  output(value: Expr): Expr;
  /** A stand-in whose order in DuckDB is the value's in PostgreSQL. Most values are their own. */
  sortable(value: Expr): Expr;
  /** A stand-in for equality alone. */
  equatable(value: Expr): Expr;
  /** SQL that may name the values many times, or inside a lambda; they are bound first where that is needed. */
  share(values: readonly Expr[], body: (...values: Expr[]) => string): string;
  /** A name for a lambda's variable that nothing around it uses. */
  variable(): string;
  /** Whether decimal arithmetic that might need 128 bits is left in 64, where it can fail with an overflow. */
  staysNarrow(): boolean;
}

/** What any JavaScript function knows of the session that calls it. Only those of `PERSONAL` libraries may know more. */
export interface ScriptContext {
  readonly settings: FormatSettings;
}

export interface Script {
  readonly volatile: boolean;
  readonly acceptsNull: boolean;
  run(args: readonly Datum[], context: ScriptContext): Datum;
}

/** A script that translations call by name, with no signature in PostgreSQL. */
export type HelperScript = ScriptFunction<ScriptContext>;

/**
 * Casts, as `"int4 as int8"`. Within one type (`"varchar as varchar"`) the entry applies a declared length or
 * precision. `"X as text"` and `"text as X"` also serve the other string types; where they are missing, the type's
 * own input and output functions run as a script. Arrays are cast element by element.
 */
export type CastTable = Readonly<Record<string, CastDefinition>>;

export type CastContext = "implicit" | "assignment" | "explicit";

export interface CastDefinition {
  readonly context: CastContext;
  /** `$1` is the value, and `$type` the target's DuckDB type. */
  readonly translate: string | ((cast: Cast) => string | Expr);
}

export interface Cast extends Translator {
  readonly value: Expr;
  readonly target: ValueType;
  readonly context: CastContext;
  template(template: string, args?: readonly Expr[]): string;
}

/** What one family of functions adds to the server. */
export interface Library {
  readonly functions?: FunctionTable;
  readonly casts?: CastTable;
  readonly scripts?: readonly HelperScript[];
}

type Options = Pick<Definition, "volatile" | "needs" | "from" | "acceptsUnknown" | "takesArray">;

export function scalar(translate: Translation, options: Options = {}): Definition {
  return { kind: "scalar", translate, ...options };
}

export function aggregate(translate: Translation): Definition {
  return { kind: "aggregate", translate };
}

/** An aggregate called WITHIN GROUP. */
export function orderedSet(translate: Translation): Definition {
  return { kind: "orderedSet", translate };
}

export function windowFunction(translate: Translation): Definition {
  return { kind: "window", translate };
}

/** A function in JavaScript, for a signature without polymorphic or variadic arguments. */
export function script(run: Script["run"], options: Partial<Omit<Script, "run">> = {}): Definition {
  const { volatile = false, acceptsNull = false } = options;
  return { kind: "scalar", translate: "", volatile, script: { run, volatile, acceptsNull } };
}

export function cast(
  context: CastContext,
  translate: CastDefinition["translate"] = "CAST($1 AS $type)",
): CastDefinition {
  return { context, translate };
}
