/** Pieces for writing the entries of a function table. */
import type { PgError } from "../../errors.js";
import { quoteText } from "../../quote.js";
import { T } from "../../types/index.js";
import type { ValueType } from "../../types/model.js";
import { type Expr, raise } from "../expr.js";
import type { Call, Definition, HelperScript, Translation } from "./table.js";

/** An expression that raises the error if it is evaluated. */
export function failure(error: PgError, type: ValueType): Expr {
  return { sql: `CAST(${raise(error.code, error.message)} AS ${type.duckdb})`, type };
}

/** One entry under several signatures. */
export function alike<Entry = Translation | Definition>(
  signatures: readonly string[],
  entry: NoInfer<Entry>,
): Readonly<Record<string, Entry>> {
  return Object.fromEntries(signatures.map((signature) => [signature, entry]));
}

/** The entries that `make` gives for each item. */
export function forEach<Item, Entry>(
  items: readonly Item[],
  make: (item: Item) => Readonly<Record<string, Entry>>,
): Record<string, Entry> {
  return Object.fromEntries(items.flatMap((item) => Object.entries(make(item))));
}

/** The value of a constant, where it is a finite number. */
export function numberConstant({ constant }: Expr): number | undefined {
  const value = typeof constant === "string" ? Number(constant) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

export function integerLiteral(value: number): Expr {
  return { sql: value < 0 ? `(${value})` : String(value), type: T.int4, constant: String(value) };
}

export function textLiteral(text: string): Expr {
  return { sql: quoteText(text), type: T.text, constant: text };
}

/** SQL for some values, by name. */
export type Step = Readonly<Record<string, string>>;

/**
 * Evaluates each value once. Each step, and then the result, reads the values of the step before it as `v.name`.
 * They see nothing else, so pipelines nest freely.
 */
export function pipeline(steps: readonly Step[], result: string): string {
  const record = (step: Step) =>
    `{${Object.entries(step)
      .map(([name, sql]) => `${name}: ${sql}`)
      .join(", ")}}`;
  const [first, ...bodies] = [...steps.map(record), result];
  // DuckDB would take `v.name` for a column: in HAVING, and wherever a table or column is called v.
  const spelled = (body: string) => body.replace(/\bv\.(\w+)/g, "struct_extract(v, '$1')");
  const apply = (list: string, body: string) => `list_transform(${list}, lambda v: ${spelled(body)})`;
  return `${bodies.reduce(apply, `[${first}]`)}[1]`;
}

/**
 * A template for a function that raises an error on some arguments. As in PostgreSQL, a NULL among its `arity`
 * arguments gives NULL instead.
 */
export function guarded(arity: number, errors: readonly (readonly [string, string])[], result: string): string {
  const nulls = Array.from({ length: arity }, (_, index) => `$${index + 1} IS NULL`).join(" OR ");
  const branches = errors.map(([condition, error]) => `WHEN ${condition} THEN ${error}`);
  return `CASE ${arity > 1 ? `WHEN ${nulls} THEN NULL ` : ""}${branches.join(" ")} ELSE ${result} END`;
}

/** A template that lets DuckDB read the text that matches `plain`, and the type's input function the rest. */
export function readChecked(type: ValueType, plain: string): string {
  const byScript = `duckgres_input_${type.pg.name}($1)`;
  return `CASE WHEN regexp_full_match($1, ${quoteText(plain)}) THEN CAST($1 AS ${type.duckdb}) ELSE ${byScript} END`;
}

/** Calls a script from texts to text. With constant arguments it runs now, so that its result is a constant too. */
export function byScript({ name, run }: HelperScript): (call: Call) => Expr {
  return ({ args, environment }) => {
    const constants = args.map(({ constant }) => constant);
    if (!constants.every((constant) => typeof constant === "string")) {
      return { sql: `${name}(${args.map(({ sql }) => sql).join(", ")})`, type: T.text };
    }
    const result = run(constants, { settings: environment.settings });
    return result === null
      ? { sql: "CAST(NULL AS VARCHAR)", type: T.text, constant: null }
      : textLiteral(String(result));
  };
}
