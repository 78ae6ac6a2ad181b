/** DuckDB's functions of lists and structs. */

import { BIGINT, type DuckDBType, DuckDBTypeId as Id, INTEGER, LIST, SQLNULL, STRUCT } from "@duckdb/node-api";
import { AGGREGATES } from "./aggregates.js";
import { asCondition, expecting } from "./casts.js";
import { decline } from "./declined.js";
import {
  type Columns,
  commonType,
  computed,
  constant,
  type Expr,
  fromSlot,
  orderedType,
  readsOf,
  runAll,
} from "./expr.js";
import { comparable, comparator } from "./ordering.js";
import type { Scope } from "./scope.js";
import { anything, applied, type Builtin, int, list, pair, predicate, strict } from "./signatures.js";
import type { Expression } from "./syntax.js";
import { isNull, isScalar } from "./types.js";
import { asList, type Tuple, type Value } from "./values.js";

export function elementType(type: DuckDBType): DuckDBType {
  return type.typeId === Id.LIST ? type.valueType : isNull(type) ? SQLNULL : decline(`${type} for a list`);
}

const elementOf = ({ type }: Expr) => constant(elementType(type), null);

export function element(items: Expr, position: Expr): Expr {
  const index = expecting(position, BIGINT);
  return computed(elementType(items.type), [items, index], () => {
    const [values, at] = [asList(items.run() ?? []), int.read(index.run() ?? 0)];
    return at === 0 ? null : (values.at(at > 0 ? at - 1 : at) ?? null);
  });
}

export function subscripts(items: Expr): Expr {
  elementType(items.type);
  return computed(LIST(BIGINT), [items], () => asList(items.run() ?? []).map((_, index) => index + 1));
}

export function member(struct: Expr, name: string): Expr {
  const { type, run } = struct;
  if (type.typeId !== Id.STRUCT) decline(`a member of ${type}`);
  const index = type.entryNames.indexOf(name);
  return computed(
    type.entryTypes[index] ?? decline(`the member ${name}`),
    [struct],
    () => asList(run() ?? [])[index] ?? null,
  );
}

export function textLiteral(arg: Expr | undefined): string {
  const value = arg?.literal ? arg.run() : undefined;
  return typeof value === "string" ? value : decline("an argument that is no literal");
}

function searched(args: readonly Expr[]): readonly Expr[] {
  const [items, wanted] = pair(args);
  return isScalar(orderedType(elementOf(items), wanted)) ? args : decline("a search for a value that is no scalar");
}

/** `past` is added to the end. */
function series(past: 0 | 1): Builtin {
  return (args, evaluation) => {
    const count = (first: number, end: number, step: number) => {
      if (step !== 1) decline("a series with a step");
      const length = Math.max(0, end + past - first);
      evaluation.spend(length);
      return Array.from({ length }, (_, index) => first + index);
    };
    const stepped = args.length === 2 ? [...args, constant(BIGINT, 1)] : args;
    return strict(
      [int, int, int],
      LIST(BIGINT),
      count,
    )(args.length === 1 ? [constant(BIGINT, 0), ...args, constant(BIGINT, 1)] : stepped, evaluation);
  };
}

export const listFunctions: Readonly<Record<string, Builtin>> = {
  generate_series: series(1),
  range: series(0),
  list_aggregate([items = decline("no list"), name, ...more], evaluation) {
    const fold = AGGREGATES.get(textLiteral(name))?.(elementOf(items), ...more) ?? decline("this aggregate of a list");
    return strict([list], fold.type, fold.finish)([items], evaluation);
  },
  list_concat(args, evaluation) {
    const type = LIST(elementType(commonType(args)));
    return applied(evaluation, type, args, (lists) =>
      lists.every((each) => each === null) ? decline("NULL lists alone") : lists.flatMap((each) => asList(each ?? [])),
    );
  },
  list_contains: (args, evaluation) =>
    predicate([list, anything], (items, wanted) => items.includes(wanted))(searched(args), evaluation),
  list_count: strict([list], BIGINT, (items) => items.filter((item) => item !== null).length),
  list_position: (args, evaluation) =>
    applied(
      evaluation,
      INTEGER,
      searched(args),
      ([items, wanted = null]) => asList(items ?? []).indexOf(wanted) + 1 || null,
    ),
  // DuckDB's parser makes this of `list(x ORDER BY x)`.
  list_sort([items = decline("no list"), type, nulls], evaluation) {
    const order = { type: textLiteral(type), null_order: textLiteral(nulls) };
    const compare = comparator(evaluation, [order]);
    comparable(items);
    return strict([list], items.type, (values) => values.toSorted((a, b) => compare([a], [b])))([items], evaluation);
  },
  list_value: (args) => computed(LIST(commonType(args)), args, () => runAll(args)),
  struct_extract: (args) => member(pair(args)[0], textLiteral(args[1])),
};

export function bindStruct(scope: Scope, nodes: readonly Expression[]): Expr {
  const members = nodes.map(
    (node) => [node.alias ?? decline("a member without a name"), scope.expression(node)] as const,
  );
  const values = members.map(([, value]) => value);
  const type = STRUCT(Object.fromEntries(members.map(([name, value]) => [name, value.type])));
  return computed(type, values, () => runAll(values));
}

/** `list_transform` and `list_filter`. */
export function bindMapping(scope: Scope, name: string, [source, lambda, more]: readonly Expression[]): Expr {
  if (!source || lambda?.class !== "LAMBDA" || more) decline(`this ${name}`);
  const { evaluation } = scope;
  const items = scope.expression(source);
  const slot = evaluation.slot<Tuple>([]);
  const types = [elementType(items.type), BIGINT];
  const variables = lambda.lhs.class === "FUNCTION" ? (lambda.lhs.children ?? []) : [lambda.lhs];
  const columns: Columns = {
    names: variables.map((each) => (each.class === "COLUMN_REF" ? each.column_names.join().toLowerCase() : "")),
    at: (index) => fromSlot(types[index] ?? decline("a third variable"), slot, () => slot.content[index] ?? null),
  };
  const body = scope.nested({ sources: [{ name: undefined, columns }] }).expression(lambda.expr);
  const apply = (item: Value, index: number): Value => {
    evaluation.spend(body.cost);
    slot.content = [item, index + 1];
    return body.run();
  };
  const filters = name === "list_filter";
  if (filters) asCondition(body);
  const run = () => {
    const values = items.run();
    return values === null ? null : filters ? asList(values).filter(apply) : asList(values).map(apply);
  };
  return computed(filters ? items.type : LIST(body.type), [items, body], run, {
    reads: readsOf([items, body]) & ~slot.bit,
  });
}
