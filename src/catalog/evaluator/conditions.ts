/** Comparisons and logic, in SQL's three values. */

import { BOOLEAN } from "@duckdb/node-api";
import { once } from "../lazy.js";
import { asCondition } from "./casts.js";
import { decline } from "./declined.js";
import { computed, type Expr, type Lookup, orderedType, readsOf, runAll } from "./expr.js";
import { isScalar } from "./types.js";
import { compare, equal, type Tuple, type Value } from "./values.js";

type Test = (a: Value, b: Value) => boolean | null;

function unlessNull(test: (a: Value, b: Value) => boolean): Test {
  return (a, b) => (a === null || b === null ? null : test(a, b));
}

const same = (a: Value, b: Value) => (a === null || b === null ? a === b : equal(a, b));

const TESTS: Readonly<Record<string, Test>> = {
  COMPARE_EQUAL: unlessNull(equal),
  COMPARE_NOTEQUAL: unlessNull((a, b) => !equal(a, b)),
  COMPARE_LESSTHAN: unlessNull((a, b) => compare(a, b) < 0),
  COMPARE_LESSTHANOREQUALTO: unlessNull((a, b) => compare(a, b) <= 0),
  COMPARE_GREATERTHAN: unlessNull((a, b) => compare(a, b) > 0),
  COMPARE_GREATERTHANOREQUALTO: unlessNull((a, b) => compare(a, b) >= 0),
  COMPARE_NOT_DISTINCT_FROM: same,
  COMPARE_DISTINCT_FROM: (a, b) => !same(a, b),
};

export function testOf(kind: string): Test {
  return TESTS[kind] ?? decline(kind);
}

export function comparison(kind: string, left: Expr, right: Expr): Expr {
  const [type, test] = [orderedType(left, right), testOf(kind)];
  const result = computed(BOOLEAN, [left, right], () => test(left.run(), right.run()));
  if (kind !== "COMPARE_EQUAL" || !isScalar(type)) return result;
  const lookups: Lookup[] = [
    { probe: left, values: [right] },
    { probe: right, values: [left] },
  ];
  return result.with({ lookups, selective: true });
}

/** `= ANY` of scalars. */
export function memberTest(values: Tuple): (probe: Value) => boolean | null {
  const set = new Set(values);
  return (probe) => set.size > 0 && (probe === null ? null : set.has(probe) || (set.has(null) ? null : false));
}

export function among(probe: Expr, values: readonly Expr[]): Expr {
  if (!isScalar(orderedType(probe, ...values))) decline("IN for values that are not scalars");
  const test = () => memberTest(runAll(values));
  const [fixed, kept] = [readsOf(values) === 0n, once(test)];
  const result = computed(BOOLEAN, fixed ? [probe] : [probe, ...values], () => (fixed ? kept : test)()(probe.run()));
  return result.with({ lookups: [{ probe, values }] });
}

export function not(condition: Expr): Expr {
  const { run } = asCondition(condition);
  return computed(BOOLEAN, [condition], () => {
    const value = run();
    return value === null ? null : !value;
  });
}

/** `decisive` ends the search: false for AND, and true for OR. */
export function combine<Item>(items: readonly Item[], test: (item: Item) => Value, decisive: boolean): boolean | null {
  let result: boolean | null = !decisive;
  for (const item of items) {
    const value = test(item);
    if (value === decisive) return decisive;
    if (value === null) result = null;
  }
  return result;
}

const runOne = (condition: Expr) => condition.run();

export function all(conditions: readonly Expr[]): Expr {
  const conjuncts = conditions.map(asCondition);
  return computed(BOOLEAN, conjuncts, () => combine(conjuncts, runOne, false)).with({ conjuncts });
}

export function any(conditions: readonly Expr[]): Expr {
  const choices = conditions.map(asCondition);
  return computed(BOOLEAN, choices, () => combine(choices, runOne, true));
}
