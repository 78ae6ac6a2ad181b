/** Rewrites that need no types: each leaves the resolver one form fewer to know. */

import type { Node } from "@pgsql/types";
import { items, lastName, required, unwrap } from "../tree/nodes.js";
import type { Rule } from "../tree/walk.js";

function operator(name: string, lexpr: Node, rexpr: Node, location: number | undefined): Node {
  return { A_Expr: { kind: "AEXPR_OP", name: [{ String: { sval: name } }], lexpr, rexpr, location } };
}

function and(...args: Node[]): Node {
  return { BoolExpr: { boolop: "AND_EXPR", args } };
}

function or(...args: Node[]): Node {
  return { BoolExpr: { boolop: "OR_EXPR", args } };
}

export const expandBetween: Rule = {
  A_Expr: ({ kind, lexpr, rexpr, location }) => {
    if (!kind?.includes("BETWEEN")) return undefined;
    const value = required(lexpr);
    const [first, second] = [required(items(rexpr)[0]), required(items(rexpr)[1])];
    const inside = (low: Node, high: Node): Node =>
      and(operator(">=", value, low, location), operator("<=", value, high, location));
    const outside = (low: Node, high: Node): Node =>
      or(operator("<", value, low, location), operator(">", value, high, location));
    if (kind === "AEXPR_BETWEEN") return inside(first, second);
    if (kind === "AEXPR_NOT_BETWEEN") return outside(first, second);
    if (kind === "AEXPR_BETWEEN_SYM") return or(inside(first, second), inside(second, first));
    return and(outside(first, second), outside(second, first));
  },
};

/** Rows are compared member by member, so `(a, b) IN (…)` is a chain of comparisons. */
export const expandRowList: Rule = {
  A_Expr: ({ kind, name, lexpr, rexpr, location }) => {
    if (kind !== "AEXPR_IN" || !lexpr || !unwrap(lexpr, "RowExpr")) return undefined;
    const comparisons = items(rexpr).map((row) => operator(lastName(name), lexpr, row, location));
    return lastName(name) === "=" ? or(...comparisons) : and(...comparisons);
  },
};

/** In FROM, `unnest(a, b)` means `ROWS FROM (unnest(a), unnest(b))`. */
export const splitUnnest: Rule = {
  RangeFunction: (range) => {
    const split = (range.functions ?? []).flatMap((item): Node[] => {
      const call = unwrap(items(item)[0], "FuncCall");
      const args = call?.args ?? [];
      const splits = lastName(call?.funcname) === "unnest" && !args.some((arg) => unwrap(arg, "NamedArgExpr"));
      if (!splits || args.length < 2) return [item];
      return args.map((arg) => ({ List: { items: [{ FuncCall: { ...call, args: [arg] } }] } }));
    });
    return split.length === range.functions?.length ? undefined : { RangeFunction: { ...range, functions: split } };
  },
};
