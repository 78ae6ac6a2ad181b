/** Runs a path on a document. Items come one at a time, so `exists` stops before an error that lies further on. */

import { PgError, SqlState, type SqlStateCode } from "../../../../errors.js";
import type { TimeZone } from "../../../../types/datetime/time-zone.js";
import { type Json, JsonNumber } from "../../../../types/json/parse.js";
import { sortedMembers } from "../../../../types/json/print.js";
import {
  isPredicate,
  type PathAccessor,
  type PathComparison,
  type PathExpression,
  type PathMethod,
  type PathPredicate,
  type PathSubscript,
  type PathValue,
} from "../../../../types/jsonpath/model.js";
import type { Effort } from "../../effort.js";
import { Matcher } from "../../text/regex/match.js";
import { parsePattern } from "../../text/regex/parse.js";
import type { JsonObject } from "../tree.js";
import { readDateTime } from "./datetime.js";
import {
  asDouble,
  calculate,
  compareItems,
  count,
  type Item,
  itemType,
  negated,
  numericMethod,
  wrongItem,
} from "./items.js";
import { PathError } from "./path-error.js";

export interface Context {
  readonly root: Json;
  readonly variables: JsonObject;
  readonly effort: Effort;
  readonly strict: boolean;
  /** A missing member or element is no error: in lax mode, and after `.**`. */
  readonly forgiving: boolean;
  /** The `id` that `.keyvalue()` gives an object. */
  identify(object: JsonObject): number;
  /** The session's, in the `_tz` functions. */
  readonly zone?: TimeZone;
  readonly current?: Item;
  readonly last?: number;
}

type Items = Iterable<Item>;

/** Null is unknown. */
type Truth = boolean | null;

const INT4_LIMIT = 2 ** 31;
/** The steps of `Effort` for reaching or comparing one item. It lets 2,000 items be compared with 2,000 others. */
const ITEM_COST = 0.2;

function childrenOf(item: Item): Item[] {
  if (item instanceof Map) return sortedMembers(item).map(([, member]) => member);
  return Array.isArray(item) ? item : [];
}

/** In lax mode an array stands for its elements. */
function unwrapped(item: Item, { strict }: Context): Item[] {
  return !strict && Array.isArray(item) ? item : [item];
}

function operands(value: PathValue, context: Context): Item[] {
  const items = [...evaluate(value, context)].flatMap((item) => unwrapped(item, context));
  context.effort.spend(items.length * ITEM_COST);
  return items;
}

function missing({ forgiving }: Context, code: SqlStateCode, message: string): Item[] {
  if (forgiving) return [];
  throw new PathError(code, message);
}

function onlyNumber(items: readonly Item[], code: SqlStateCode, what: string): JsonNumber {
  const [item] = items;
  if (item instanceof JsonNumber && items.length === 1) return item;
  throw new PathError(code, `${what} is not a single numeric value`);
}

function descends(expression: PathExpression): boolean {
  return expression.kind === "access" && (expression.accessor.kind === "descendants" || descends(expression.source));
}

export function* evaluate(expression: PathExpression, context: Context): Items {
  if (isPredicate(expression)) return yield test(expression, context);
  switch (expression.kind) {
    case "literal":
      return yield expression.value;
    case "$":
      return yield context.root;
    case "@":
      return yield context.current ?? null;
    case "last":
      return yield count(context.last ?? -1);
    case "variable": {
      const value = context.variables.get(expression.name);
      if (value !== undefined) return yield value;
      throw new PgError(SqlState.undefinedObject, `could not find jsonpath variable "${expression.name}"`);
    }
    case "sign":
      for (const item of operands(expression.operand, context)) {
        const message = `operand of unary jsonpath operator ${expression.operator} is not a numeric value`;
        if (!(item instanceof JsonNumber)) throw new PathError(SqlState.sqlJsonNumberNotFound, message);
        yield expression.operator === "-" ? negated(item) : item;
      }
      return;
    case "arithmetic": {
      const [left, right] = [operands(expression.left, context), operands(expression.right, context)];
      const single = (items: Item[], side: string): JsonNumber =>
        onlyNumber(
          items,
          SqlState.singletonSqlJsonItemRequired,
          `${side} operand of jsonpath operator ${expression.operator}`,
        );
      return yield calculate(expression.operator, single(left, "left"), single(right, "right"));
    }
    case "access": {
      const inner = descends(expression.source) ? { ...context, forgiving: true } : context;
      for (const item of evaluate(expression.source, context)) {
        for (const one of unwraps(expression.accessor) ? unwrapped(item, context) : [item]) {
          context.effort.spend(ITEM_COST);
          for (const reached of access(one, expression.accessor, inner)) {
            context.effort.spend(ITEM_COST);
            yield reached;
          }
        }
      }
    }
  }
}

function unwraps(accessor: PathAccessor): boolean {
  if (accessor.kind === "method") return accessor.name !== "type" && accessor.name !== "size";
  return accessor.kind === "member" || accessor.kind === "members" || accessor.kind === "filter";
}

function access(item: Item, accessor: PathAccessor, context: Context): Items {
  const needs = (code: SqlStateCode, what: string, kind: string): Item[] =>
    missing(context, code, `jsonpath ${what} accessor can only be applied to an ${kind}`);
  const elements = Array.isArray(item) ? item : context.strict ? undefined : [item];
  switch (accessor.kind) {
    case "member": {
      if (!(item instanceof Map)) return needs(SqlState.sqlJsonMemberNotFound, "member", "object");
      const member = item.get(accessor.key);
      if (member !== undefined) return [member];
      return missing(context, SqlState.sqlJsonMemberNotFound, `JSON object does not contain key "${accessor.key}"`);
    }
    case "members":
      return item instanceof Map
        ? childrenOf(item)
        : needs(SqlState.sqlJsonObjectNotFound, "wildcard member", "object");
    case "elements":
      return elements ?? needs(SqlState.sqlJsonArrayNotFound, "wildcard array", "array");
    case "subscripts":
      return elements
        ? select(elements, accessor.subscripts, context)
        : needs(SqlState.sqlJsonArrayNotFound, "array", "array");
    case "descendants":
      return descendants(item, accessor.first, accessor.last);
    case "filter":
      return test(accessor.condition, { ...context, current: item }) ? [item] : [];
    case "method":
      return method(item, accessor, context);
  }
}

function* select(elements: readonly Item[], subscripts: readonly PathSubscript[], context: Context): Items {
  const code = SqlState.invalidSqlJsonSubscript;
  const indexOf = (value: PathValue): number => {
    const items = [...evaluate(value, { ...context, last: elements.length - 1 })];
    const index = Math.trunc(Number(onlyNumber(items, code, "jsonpath array subscript").text));
    if (index >= -INT4_LIMIT && index < INT4_LIMIT) return index;
    throw new PathError(code, "jsonpath array subscript is out of integer range");
  };
  for (const subscript of subscripts) {
    const from = indexOf(subscript.from);
    const to = subscript.to ? indexOf(subscript.to) : from;
    if (from < 0 || from > to || to >= elements.length)
      missing(context, code, "jsonpath array subscript is out of bounds");
    yield* elements.slice(Math.max(from, 0), Math.max(to + 1, 0));
  }
}

/** The level `last` alone stands for the leaves. */
function* descendants(item: Item, first: number, last: number, level = 0): Items {
  if (
    level >= first ||
    (first === Infinity && last === Infinity && level > 0 && !Array.isArray(item) && !(item instanceof Map))
  )
    yield item;
  if (level < last) for (const child of childrenOf(item)) yield* descendants(child, first, last, level + 1);
}

function method(item: Item, { name, template }: { name: PathMethod; template?: string }, context: Context): Items {
  switch (name) {
    case "type":
      return [itemType(item)];
    case "size": {
      if (Array.isArray(item) || !context.strict) return [count(Array.isArray(item) ? item.length : 1)];
      const { code, message } = wrongItem(SqlState.sqlJsonArrayNotFound, name, "an array");
      return missing(context, code, message);
    }
    case "double":
      return [asDouble(item)];
    case "keyvalue": {
      if (!(item instanceof Map)) throw wrongItem(SqlState.sqlJsonObjectNotFound, name, "an object");
      const id = count(context.identify(item));
      return sortedMembers(item).map(([key, value]) => new Map(Object.entries({ id, key, value })));
    }
    case "datetime":
      if (typeof item === "string") return [readDateTime(item, template)];
      throw wrongItem(SqlState.invalidArgumentForSqlJsonDatetimeFunction, name, "a string");
    default:
      return [numericMethod(name, item)];
  }
}

/** Null where evaluation fails. */
export function orUnknown<Result>(run: () => Result): Result | null {
  try {
    return run();
  } catch (error) {
    if (error instanceof PathError) return null;
    throw error;
  }
}

/** Strict mode looks at every item, in case one of them is an error. Lax mode passes over what takes no sign. */
export function exists(expression: PathExpression, context: Context): boolean {
  if (expression.kind === "sign" && !context.strict) {
    return operands(expression.operand, context).some((item) => item instanceof JsonNumber);
  }
  const items = evaluate(expression, context);
  return context.strict ? [...items].length > 0 : items[Symbol.iterator]().next().done === false;
}

/** Some item must pass. In strict mode one that cannot be judged outweighs it. */
function some(verdicts: readonly Truth[] | null, { strict }: Context): Truth {
  if (verdicts === null) return null;
  const unknown = verdicts.includes(null);
  return verdicts.includes(true) && !(strict && unknown) ? true : unknown ? null : false;
}

const ORDERS: Readonly<Record<Exclude<PathComparison, "starts with">, (order: number) => boolean>> = {
  "==": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

function compare(operator: PathComparison, one: Item, two: Item, { zone }: Context): Truth {
  if (operator === "starts with")
    return typeof one === "string" && typeof two === "string" ? one.startsWith(two) : null;
  const order = compareItems(one, two, zone);
  return order === undefined ? null : ORDERS[operator](order);
}

/** XQuery's flags as PostgreSQL's: without `s` a dot stops at a line's end, and with `m` anchors match there. */
function matches(text: string, pattern: string, flags: string): boolean {
  const newlines = flags.includes("s") ? (flags.includes("m") ? "w" : "s") : flags.includes("m") ? "n" : "p";
  const options = (flags.includes("q") ? "q" : newlines) + (flags.includes("i") ? "i" : "");
  return new Matcher(parsePattern(pattern, options), text).matches().next().done === false;
}

function test(predicate: PathPredicate, context: Context): Truth {
  switch (predicate.kind) {
    case "logic": {
      const decisive = predicate.operator === "||";
      const left = test(predicate.left, context);
      if (left === decisive) return left;
      const right = test(predicate.right, context);
      return right === !decisive ? left : right;
    }
    case "not": {
      const truth = test(predicate.operand, context);
      return truth === null ? null : !truth;
    }
    case "isUnknown":
      return test(predicate.operand, context) === null;
    case "exists":
      return orUnknown(() => exists(predicate.operand, context));
    case "comparison": {
      const { operator } = predicate;
      const verdicts = orUnknown(() => {
        const left = operands(predicate.left, context);
        const right =
          operator === "starts with" ? [...evaluate(predicate.right, context)] : operands(predicate.right, context);
        context.effort.spend(left.length * right.length * ITEM_COST);
        return left.flatMap((one) => right.map((two) => compare(operator, one, two, context)));
      });
      return some(verdicts, context);
    }
    case "likeRegex": {
      const judge = (item: Item): Truth =>
        typeof item === "string" ? matches(item, predicate.pattern, predicate.flags) : null;
      return some(
        orUnknown(() => operands(predicate.operand, context).map(judge)),
        context,
      );
    }
  }
}
