import type { DuckDBType } from "@duckdb/node-api";
import { grouped } from "../../grouped.js";
import { regrouping } from "../groups.js";
import { derived, once } from "../lazy.js";
import type { Row } from "../live.js";
import { CATALOG_SCAN, type Contents, contentsOf, type ScanColumn } from "../scan/contents.js";
import { asCondition } from "./casts.js";
import { decline } from "./declined.js";
import { type Columns, Expr, readsOf, runAll, type Slot } from "./expr.js";
import { bindCall } from "./functions.js";
import { type Block, optional, type Scan } from "./joins.js";
import { elementType } from "./lists.js";
import { namesOf, type Query } from "./query.js";
import type { Scope, Source } from "./scope.js";
import type { Expression, TableNode } from "./syntax.js";
import { indexKey, Table } from "./table.js";
import { wider } from "./types.js";
import { asList, cellReader, type Tuple, type Value } from "./values.js";

export interface From extends Block {
  readonly sources: readonly Source[];
}

interface Relation {
  readonly block: Block;
  readonly columns: Columns;
}

export function bindFrom(scope: Scope, node: TableNode): From {
  if (node.type === "EMPTY") return { items: [], conditions: [], sources: [] };
  if (node.type === "JOIN") return bindJoin(scope, node);
  const { block, columns } = bindRelation(scope, node);
  const given = node.column_name_alias;
  const names = given ? columns.names.map((name, index) => given[index]?.toLowerCase() ?? name) : columns.names;
  const name = node.alias ?? (node.type === "BASE_TABLE" ? node.table_name : undefined);
  const source = { name: name?.toLowerCase(), columns: { names, at: columns.at } };
  return { items: block.items, conditions: block.conditions, sources: [source] };
}

function bindRelation(scope: Scope, node: TableNode): Relation {
  switch (node.type) {
    case "SUBQUERY":
      return ofQuery(scope, scope.query(node.subquery.node));
    case "BASE_TABLE":
      return ofQuery(scope, scope.commonTables?.get(node.table_name.toLowerCase())?.() ?? decline("a table"));
    case "EXPRESSION_LIST":
      return ofQuery(scope, valuesQuery(node.values.map((row) => scope.expressions(row))));
    case "TABLE_FUNCTION":
      return ofFunction(scope, node.function);
    default:
      return decline(node.type);
  }
}

function bindJoin(scope: Scope, join: Extract<TableNode, { type: "JOIN" }>): From {
  const { join_type: kind, ref_type: form, condition, alias } = join;
  if (alias || (form !== "REGULAR" && form !== "CROSS")) decline(`a ${form} join`);
  const left = bindFrom(scope, join.left);
  const right = bindFrom(scope.nested({ sources: left.sources }), join.right);
  const sources = [...left.sources, ...right.sources];
  const on = condition ? [asCondition(scope.nested({ sources }).expression(condition))] : [];
  if (kind === "INNER") {
    return {
      items: [...left.items, ...right.items],
      conditions: [...left.conditions, ...right.conditions, ...on],
      sources,
    };
  }
  if (kind !== "LEFT" && kind !== "RIGHT") decline(`a ${kind} join`);
  const [kept, other] = kind === "LEFT" ? [left, right] : [right, left];
  const matched = scope.evaluation.slot(false);
  return {
    items: [...kept.items, optional(matched, { items: other.items, conditions: [...other.conditions, ...on] })],
    conditions: kept.conditions,
    sources: sources.map((source) => (other.sources.includes(source) ? nullable(source, matched) : source)),
  };
}

function nullable({ name, columns }: Source, matched: Slot<boolean>): Source {
  const at = (index: number): Expr => {
    const { type, reads, cost, run, hints } = columns.at(index);
    return new Expr(type, reads | matched.bit, cost, () => (matched.content ? run() : null), { column: hints.column });
  };
  return { name, columns: { names: columns.names, at } };
}

interface Layout<Content> {
  readonly names: readonly string[];
  readonly columns: readonly { readonly type: DuckDBType }[];
  reader(column: number): (row: Content) => Value;
}

function scanned<Content>(slot: Slot<Content>, layout: Layout<Content>, scan: Omit<Scan, "kind" | "slot">): Relation {
  const at = (number: number): Expr => {
    const { type } = layout.columns[number] ?? decline("no such column");
    const read = layout.reader(number);
    return new Expr(type, slot.bit, 1, () => read(slot.content), { column: { slot, number } });
  };
  const { reads, table, narrow } = scan;
  return {
    block: { items: [{ kind: "scan", slot, reads, table, narrow }], conditions: [] },
    columns: { names: layout.names, at },
  };
}

function ofQuery({ evaluation }: Scope, query: Query): Relation {
  if (query.flat) return query.flat;
  const { columns, reads, narrow } = query;
  const layout: Layout<Tuple> = { names: namesOf(query), columns, reader: (column) => (row) => row[column] ?? null };
  const table = () => {
    const rows = query.rows();
    return new Table(rows, (column) => grouped(rows, indexKey(layout.reader(column))));
  };
  return scanned(evaluation.slot<Tuple>([]), layout, { reads, narrow, table: reads === 0n ? once(table) : table });
}

function valuesQuery(rows: readonly (readonly Expr[])[]): Query {
  const columns = (rows[0] ?? []).map((_, index) => {
    const types = rows.map((row) => (row[index] ?? decline("uneven VALUES")).type);
    return { name: `col${index}`, type: types.reduce(wider) };
  });
  return { columns, reads: readsOf(rows.flat()), rows: () => rows.map(runAll), narrow() {} };
}

function readerOf({ name, type, fallback }: ScanColumn): (row: Row) => Value {
  const read = cellReader(type);
  return (row) => read(row[name] ?? fallback);
}

const indexerOf = derived((column: ScanColumn) => regrouping(indexKey(readerOf(column))));

/** It lasts as long as the contents, and so do its indexes. */
const catalogTable = derived(({ columns, rows }: Contents) => {
  const at = (column: number) => columns[column] ?? decline("no such column");
  const layout: Layout<Row> = { names: namesOf({ columns }), columns, reader: (column) => readerOf(at(column)) };
  return { layout, table: new Table(rows, (column) => indexerOf(at(column))(rows)) };
});

function ofFunction(scope: Scope, call: Expression<"FUNCTION">): Relation {
  const { evaluation } = scope;
  const { function_name: name, children } = call;
  if (name === CATALOG_SCAN) {
    const [relation] = scope.expressions(children);
    if (!relation?.literal) decline("a catalog that is not named");
    const { layout, table } = catalogTable(contentsOf(relation.run(), evaluation.context));
    return scanned(evaluation.slot<Row>({}), layout, { reads: 0n, table: () => table });
  }
  if (name !== "range" && name !== "generate_series") decline(`the table function ${name}`);
  const { type, reads, run } = bindCall(scope, call);
  const rows = () => asList(run() ?? []).map((value) => [value]);
  return ofQuery(scope, { columns: [{ name, type: elementType(type) }], reads, rows, narrow() {} });
}
