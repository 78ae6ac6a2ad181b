import { decline } from "./declined.js";
import { type Expr, type Meter, orderedType } from "./expr.js";
import type { Expression, Order } from "./syntax.js";
import { compare, type Tuple } from "./values.js";

export interface Ordering {
  readonly keys: readonly Expr[];
  /** Sorts items that hold the keys' values, and keeps the order of ties. */
  sort<Item extends { readonly keys: Tuple }>(items: Item[]): Item[];
}

/** For each comparison that a sort makes. */
const COMPARISON_COST = 2;

const SIGNS: Readonly<Record<string, number>> = { ORDER_DEFAULT: 1, ASCENDING: 1, DESCENDING: -1 };
const NULL_SIGNS: Readonly<Record<string, number>> = { ORDER_DEFAULT: 1, "NULLS LAST": 1, "NULLS FIRST": -1 };

export function bindOrdering(meter: Meter, orders: readonly Order[], bind: (node: Expression) => Expr): Ordering {
  const keys = orders.map(({ expression }) => comparable(bind(expression)));
  const byKeys = comparator(meter, orders);
  return { keys, sort: (items) => (keys.length > 0 ? items.sort((a, b) => byKeys(a.keys, b.keys)) : items) };
}

export function comparator(meter: Meter, orders: readonly Omit<Order, "expression">[]) {
  const directions = orders.map(({ type, null_order }, index) => ({
    index,
    sign: SIGNS[type] ?? decline(type),
    nulls: NULL_SIGNS[null_order] ?? decline(null_order),
  }));
  return (left: Tuple, right: Tuple): number => {
    meter.spend(COMPARISON_COST);
    for (const { index, sign, nulls } of directions) {
      const a = left[index] ?? null;
      const b = right[index] ?? null;
      const order = a === b ? 0 : a === null ? nulls : b === null ? -nulls : sign * compare(a, b);
      if (order !== 0) return order;
    }
    return 0;
  };
}

export function comparable(key: Expr): Expr {
  orderedType(key);
  return key;
}
