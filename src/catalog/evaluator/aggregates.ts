import { BIGINT, type DuckDBType, LIST, VARCHAR } from "@duckdb/node-api";
import { asCondition, expecting } from "./casts.js";
import { decline } from "./declined.js";
import { type Expr, orderedType } from "./expr.js";
import { compare, type Tuple, type Value } from "./values.js";

/** An aggregate with its arguments. `finish` gets the first argument's values for a group, in order. */
export interface Fold {
  readonly type: DuckDBType;
  finish(values: Tuple): Value;
}

type Aggregate = (value: Expr, ...more: readonly Expr[]) => Fold;

/** It skips NULL, and gives NULL if nothing is left. */
function ofPresent(type: DuckDBType, fold: (values: Tuple) => Value): Fold {
  return {
    type,
    finish(values) {
      const present = values.filter((value) => value !== null);
      return present.length > 0 ? fold(present) : null;
    },
  };
}

export function extreme(sign: 1 | -1, ...args: readonly Expr[]): Fold {
  return ofPresent(orderedType(...args), (values) => values.reduce((a, b) => (sign * compare(a, b) >= 0 ? a : b)));
}

const list: Aggregate = ({ type }) => ({ type: LIST(type), finish: (values) => (values.length > 0 ? values : null) });

function unary(aggregate: (value: Expr) => Fold): Aggregate {
  return (value, ...more) => (more.length === 0 ? aggregate(value) : decline("an aggregate with more arguments"));
}

function stringAgg(value: Expr, separator?: Expr): Fold {
  expecting(value, VARCHAR);
  const text = separator?.reads === 0n ? separator.run() : undefined;
  return typeof text === "string" ? ofPresent(VARCHAR, (all) => all.join(text)) : decline("a separator that varies");
}

export const AGGREGATES = new Map<string, Aggregate>(
  Object.entries({
    array_agg: unary(list),
    bool_and: unary((value) => ofPresent(asCondition(value).type, (all) => all.every(Boolean))),
    bool_or: unary((value) => ofPresent(asCondition(value).type, (all) => all.some(Boolean))),
    count: unary(() => ({ type: BIGINT, finish: (all) => all.filter((value) => value !== null).length })),
    count_star: () => ({ type: BIGINT, finish: (all: Tuple) => all.length }),
    list: unary(list),
    max: unary((value) => extreme(1, value)),
    min: unary((value) => extreme(-1, value)),
    string_agg: stringAgg,
  }),
);
