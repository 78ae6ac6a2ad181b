import { BIGINT } from "@duckdb/node-api";
import { once } from "../lazy.js";
import { asCondition, expecting } from "./casts.js";
import { among } from "./conditions.js";
import { decline } from "./declined.js";
import { type Columns, costOf, type Expr, runAll } from "./expr.js";
import { bindFrom } from "./from.js";
import { loopOver, slotsOf } from "./joins.js";
import { bindOrdering, comparable } from "./ordering.js";
import type { Query } from "./query.js";
import type { Scope } from "./scope.js";
import { Stages } from "./stages.js";
import type { Expression, Modifier, SelectNode } from "./syntax.js";
import { distinctBy, type Tuple } from "./values.js";

/** For each value of a row that is held or sent. */
const OUTPUT_COST = 6;

interface Column {
  readonly name: string;
  readonly value: Expr;
}

type Modifiers = { readonly [Each in Modifier as Each["type"]]?: Each };
const MODIFIERS: readonly string[] = ["DISTINCT_MODIFIER", "ORDER_MODIFIER", "LIMIT_MODIFIER"];

function modifiersOf({ modifiers = [] }: SelectNode): Modifiers {
  for (const { type } of modifiers) if (!MODIFIERS.includes(type)) decline(type);
  return Object.fromEntries(modifiers.map((modifier) => [modifier.type, modifier]));
}

/** `outer` is a scope of its own, which notes what the query reads of those round it. */
export function bindSelect(outer: Scope, node: SelectNode): Query {
  const { evaluation } = outer;
  const from = bindFrom(outer, node.from_table);
  const names = { sources: from.sources, aliases: node.select_list.map(({ alias }) => alias?.toLowerCase()) };
  const input = outer.nested(names);
  const where = node.where_clause && asCondition(input.expression(node.where_clause));
  const block = { items: from.items, conditions: where ? [...from.conditions, where] : [...from.conditions] };
  const stages = new Stages(evaluation, slotsOf(block), groupKeys(input, node));

  const scope = outer.nested({ sources: names.sources, aliases: names.aliases, stages });
  const columns = node.select_list.flatMap((target) => bindTarget(scope, target));
  const values = columns.map(({ value }) => value);
  const having = node.having && asCondition(scope.expression(node.having));
  const { DISTINCT_MODIFIER: distinct, ORDER_MODIFIER: order, LIMIT_MODIFIER: limit } = modifiersOf(node);
  const bindKey = (key: Expression) => outputKey(scope, columns, key);
  const ordering = bindOrdering(evaluation, order?.orders ?? [], bindKey);
  const distinctKeys = (distinct ? (distinct.distinct_on_targets?.map(bindKey) ?? values) : []).map(comparable);
  const [skipped = 0, count = Infinity] = [limit?.offset, limit?.limit].map((each) => each && rowCount(outer, each));

  const outputs = [...values, ...ordering.keys, ...distinctKeys];
  const loop = once(() => stages.apply(loopOver(evaluation, block), having, outputs));
  const cost = costOf(outputs) + OUTPUT_COST * values.length;
  const rows = (wanted = Infinity): Tuple[] => {
    const end = skipped + Math.min(count, wanted);
    const found: { row: Tuple; keys: Tuple; identity: Tuple }[] = [];
    loop()(() => {
      evaluation.spend(cost);
      found.push({ row: runAll(values), keys: runAll(ordering.keys), identity: runAll(distinctKeys) });
      return order !== undefined || distinct !== undefined || found.length < end;
    });
    ordering.sort(found);
    return (distinct ? distinctBy(found, ({ identity }) => identity) : found).slice(skipped, end).map(({ row }) => row);
  };
  const filterable = stages.rowByRow && !having && !limit && !distinct?.distinct_on_targets;
  const flat = filterable && !distinct && !order && stages.unnested === 0n;
  return {
    columns: columns.map(({ name, value }) => ({ name, type: value.type })),
    reads: outer.outerReads,
    rows,
    narrow(column, constants) {
      const value = filterable ? values[column] : undefined;
      if (value && (value.reads & stages.unnested) === 0n) block.conditions.push(among(value, constants));
    },
    flat: flat ? { block, columns: exposed(columns) } : undefined,
    empty: stages.rowByRow && node.where_clause?.class === "CAST" && where?.reads === 0n && where.run() === false,
  };
}

/** Outside its query, a literal is a column like any other. */
function exposed(columns: readonly Column[]): Columns {
  return {
    names: columns.map(({ name }) => name),
    at(index) {
      const { value } = columns[index] ?? decline("no such column");
      return value.as(value.type);
    },
  };
}

function groupKeys(scope: Scope, node: SelectNode): Expr[] | undefined {
  const { group_sets: sets, group_expressions: nodes, aggregate_handling: handling } = node;
  if (handling !== "STANDARD_HANDLING" || (sets && sets.length > 1)) decline("this kind of grouping");
  const keys = scope.expressions(nodes).map(comparable);
  if (keys.some(({ literal }) => literal)) decline("grouping by position");
  return sets && keys;
}

function bindTarget(scope: Scope, target: Expression): readonly Column[] {
  if (target.class !== "STAR") {
    const name = target.alias ?? (target.class === "COLUMN_REF" ? target.column_names.at(-1) : undefined);
    return [{ name: name?.toLowerCase() ?? "", value: scope.expression(target) }];
  }
  const table = target.relation_name?.toLowerCase();
  const sources = scope.names.sources?.filter(({ name }) => table === undefined || name === table) ?? [];
  if (target.expr || sources.length === 0) decline("this kind of star");
  const excluded = target.exclude_list?.map((name) => name.toLowerCase()) ?? [];
  return sources
    .flatMap(({ columns }) => columns.names.map((name, index) => ({ name, value: columns.at(index) })))
    .filter(({ name }) => !excluded.includes(name));
}

/** In ORDER BY and DISTINCT ON, a number or a bare name stands for a column of the result. */
function outputKey(scope: Scope, columns: readonly Column[], node: Expression): Expr {
  const [name, ...more] = node.class === "COLUMN_REF" ? node.column_names : [];
  const named = columns.filter((column) => more.length === 0 && column.name === name?.toLowerCase());
  if (named.length > 1) decline("an ambiguous key");
  if (named[0]) return named[0].value;
  const key = scope.expression(node);
  if (!key.literal) return key;
  const position = key.run();
  return (typeof position === "number" ? columns[position - 1]?.value : undefined) ?? decline("a constant key");
}

function rowCount(scope: Scope, node: Expression): number | undefined {
  const { reads, run } = expecting(scope.expression(node), BIGINT);
  const count = reads === 0n ? run() : undefined;
  if (count === null) return undefined;
  return typeof count === "number" && count >= 0 ? count : decline("this limit");
}
