/** How the evaluator's functions are declared. */

import { BIGINT, BOOLEAN, type DuckDBType, DuckDBTypeId as Id, VARCHAR } from "@duckdb/node-api";
import { expecting } from "./casts.js";
import { decline } from "./declined.js";
import { computed, type Expr } from "./expr.js";
import type { Evaluation } from "./scope.js";
import { isNull } from "./types.js";
import { asList, type Tuple, type Value } from "./values.js";

export type Builtin = (args: readonly Expr[], evaluation: Evaluation) => Expr;

/** A kind of argument, with its form in JavaScript. */
interface Kind<V> {
  check(arg: Expr): unknown;
  read(value: Value): V;
}

export const text: Kind<string> = { check: (arg) => expecting(arg, VARCHAR), read: String };
export const int: Kind<number> = {
  check: (arg) => expecting(arg, BIGINT),
  read: (value) => (typeof value === "number" ? value : decline("a very large integer")),
};
export const list: Kind<Tuple> = {
  check: ({ type }) => type.typeId === Id.LIST || isNull(type) || decline(`${type} for a list`),
  read: asList,
};
export const anything: Kind<Value> = { check: () => true, read: (value) => value };

type Values<Kinds> = { [Index in keyof Kinds]: Kinds[Index] extends Kind<infer V> ? V : never };

const CALL_COST = 3;
const CHARACTERS_PER_UNIT = 8;

/** What it costs to go through the value once. */
export function weightOf(value: Value): number {
  return typeof value === "string" ? value.length / CHARACTERS_PER_UNIT : Array.isArray(value) ? value.length : 0;
}

/** A function that sees NULL arguments. */
export function applied(
  evaluation: Evaluation,
  type: DuckDBType,
  args: readonly Expr[],
  run: (values: Tuple) => Value,
): Expr {
  const weighed = ({ run }: Expr): Value => {
    const value = run();
    evaluation.spend(weightOf(value));
    return value;
  };
  return computed(type, args, () => run(args.map(weighed)), { cost: CALL_COST });
}

/** A function that gives NULL if an argument is NULL. */
export function strict<const Kinds extends readonly Kind<unknown>[]>(
  parameters: Kinds,
  returns: DuckDBType,
  run: (...args: Values<Kinds>) => Value,
): Builtin {
  return (args, evaluation) => {
    if (args.length !== parameters.length) decline("another number of arguments");
    for (const [index, arg] of args.entries()) parameters[index]?.check(arg);
    return applied(evaluation, returns, args, (values) => {
      if (values.includes(null)) return null;
      return run(...(parameters.map((kind, index) => kind.read(values[index] ?? null)) as Values<Kinds>));
    });
  };
}

export function predicate<const Kinds extends readonly Kind<unknown>[]>(
  parameters: Kinds,
  run: (...args: Values<Kinds>) => boolean,
): Builtin {
  return strict(parameters, BOOLEAN, run);
}

export function pair(args: readonly Expr[]): readonly [Expr, Expr] {
  const [first, second, third] = args;
  return first && second && !third ? [first, second] : decline("another number of arguments");
}
