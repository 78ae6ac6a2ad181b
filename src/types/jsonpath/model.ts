/** The SQL/JSON path language, parsed. */

import type { JsonNumber } from "../json/parse.js";

export interface JsonPath {
  readonly strict: boolean;
  readonly expression: PathExpression;
}

export type PathExpression = PathValue | PathPredicate;

export type PathArithmetic = "+" | "-" | "*" | "/" | "%";
export type PathComparison = "==" | "!=" | "<" | "<=" | ">" | ">=" | "starts with";

/** It gives a sequence of items. */
export type PathValue =
  | { readonly kind: "literal"; readonly value: null | boolean | string | JsonNumber }
  | { readonly kind: "$" | "@" | "last" }
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "sign"; readonly operator: "+" | "-"; readonly operand: PathValue }
  | ({ readonly kind: "arithmetic"; readonly operator: PathArithmetic } & Pair<PathValue>)
  | { readonly kind: "access"; readonly source: PathExpression; readonly accessor: PathAccessor };

/** It is true, false or unknown. */
export type PathPredicate =
  | ({ readonly kind: "logic"; readonly operator: "&&" | "||" } & Pair<PathPredicate>)
  | ({ readonly kind: "comparison"; readonly operator: PathComparison } & Pair<PathValue>)
  | { readonly kind: "not" | "isUnknown"; readonly operand: PathPredicate }
  | { readonly kind: "exists"; readonly operand: PathValue }
  | { readonly kind: "likeRegex"; readonly operand: PathValue; readonly pattern: string; readonly flags: string };

interface Pair<Operand> {
  readonly left: Operand;
  readonly right: Operand;
}

export const PATH_METHODS = ["type", "size", "double", "ceiling", "floor", "abs", "keyvalue", "datetime"] as const;
export type PathMethod = (typeof PATH_METHODS)[number];

export interface PathSubscript {
  readonly from: PathValue;
  readonly to?: PathValue;
}

export type PathAccessor =
  | { readonly kind: "member"; readonly key: string }
  | { readonly kind: "members" | "elements" }
  | { readonly kind: "subscripts"; readonly subscripts: readonly PathSubscript[] }
  /** `.**`. The level `last` is Infinity. */
  | { readonly kind: "descendants"; readonly first: number; readonly last: number }
  | { readonly kind: "filter"; readonly condition: PathPredicate }
  | { readonly kind: "method"; readonly name: PathMethod; readonly template?: string };

const PREDICATES: readonly string[] = ["logic", "comparison", "not", "isUnknown", "exists", "likeRegex"];

export function isPredicate(expression: PathExpression): expression is PathPredicate {
  return PREDICATES.includes(expression.kind);
}
