/** One SELECT or VALUES. */

import type { Node, SelectStmt } from "@pgsql/types";
import { outputName } from "../../../sql/resolve/output-names.js";
import { isUnknown } from "../../../sql/resolve/values.js";
import { bareName, integerOf, items, required, unwrap, unwrapAll } from "../../../sql/tree/nodes.js";
import { identifier } from "../../names/identifiers.js";
import { settle, unify } from "./casts.js";
import { expandStar, unqualifiedColumns } from "./columns.js";
import type { Context, Output, Query } from "./context.js";
import { expandAll, truthValue } from "./expressions.js";
import { fromItem } from "./from.js";
import { itemOf } from "./from-item.js";
import { clause, type Doc, INDENT, indentBy, joined, wrapped } from "./layout.js";
import { keyDoc, sortDoc, sortKeys, windowDoc, withoutRepeats } from "./ordering.js";
import { Range } from "./ranges.js";
import { formOf, identity, quiet, type Term, whole } from "./term.js";

const UNNAMED = "?column?";

export function selectQuery(outer: Context, select: SelectStmt, keepUnknown: boolean): Query {
  let context = outer;
  const from = (select.fromClause ?? []).map((node) => {
    const item = fromItem(context, node);
    context = { ...context, items: [...context.items, ...item.items] };
    return item.doc;
  });
  const outputs = unwrapAll(select.targetList, "ResTarget").flatMap(
    ({ name, val }) =>
      expandStar(context, required(val)) ?? { name: name ?? outputName(val), term: context.term(required(val)) },
  );
  const plainDistinct = select.distinctClause?.every((node) => Object.keys(node).length === 0);
  if (!keepUnknown || plainDistinct) for (const output of outputs) output.term = settle(context, output.term);

  const find = (node: Node): Term => findKey(context, outputs, node);
  const order = withoutRepeats(sortKeys(select.sortClause, find));
  const distinct = plainDistinct
    ? " DISTINCT"
    : distinctOn(
        context,
        (select.distinctClause ?? []).map(find),
        order.map(({ term }) => term),
      );
  const test = (keyword: string, node: Node | undefined, extra?: number): Doc =>
    node ? [clause(keyword, extra), quiet(truthValue(context, node))] : "";
  const windows = unwrapAll(select.windowClause, "WindowDef").map((window) => [
    identifier(window.name ?? ""),
    " AS ",
    windowDoc(context, window),
  ]);
  const clauses = [
    from.length > 0 ? [clause("FROM", 2), wrapped(from, "from")] : "",
    test("WHERE", select.whereClause, 1),
    groupDoc(context, select, outputs),
    test("HAVING", select.havingClause),
    windows.length > 0 ? [clause("WINDOW", 1), joined(windows)] : "",
    order.length > 0 ? [clause("ORDER BY", 1), sortDoc(context, order)] : "",
  ];
  return {
    outputs,
    doc: (names, named) => [indentBy(INDENT), " SELECT", distinct, targetsDoc(outputs, names, named), clauses],
  };
}

function targetsDoc(outputs: readonly Output[], names: readonly string[] = [], named = true): Doc {
  const targets = outputs.map(
    (output, index): Doc =>
      (page) => {
        const name = names[index] ?? output.name;
        const own =
          formOf(output.term, "column")?.name() ?? (named || formOf(output.term, "wholeRow") ? undefined : UNNAMED);
        page.write([whole(output.term), own === name ? "" : ` AS ${identifier(name)}`]);
      },
  );
  return targets.length > 0 ? [" ", wrapped(targets, "select")] : "";
}

/** The expression that a key gives by position, by an output's name, or by itself. */
function findKey(context: Context, outputs: readonly Output[], node: Node, prefersInput = false): Term {
  const name = bareName(node);
  const isInput =
    prefersInput && unqualifiedColumns(context.items).some((column) => column.name === name && !column.hidden);
  const output =
    outputs[(integerOf(node) ?? 0) - 1] ?? (isInput ? undefined : outputs.find((each) => each.name === name));
  if (output && isUnknown(output.term)) output.term = settle(context, output.term);
  return output?.term ?? settle(context, context.term(node));
}

/** The keys come in the order of ORDER BY. */
function distinctOn(context: Context, keys: readonly Term[], order: readonly Term[]): Doc {
  if (keys.length === 0) return "";
  const sorted = order.filter((term) => keys.map(identity).includes(identity(term)));
  const all = withoutRepeats([...sorted, ...keys].map((term) => ({ term })));
  return [" DISTINCT ON (", joined(all.map(({ term }) => keyDoc(context, term))), ")"];
}

function groupDoc(context: Context, { groupClause = [], groupDistinct }: SelectStmt, outputs: readonly Output[]): Doc {
  if (groupClause.length === 0) return "";
  const flatten = (node: Node): Node[] => {
    const row = unwrap(node, "RowExpr");
    return row?.row_format === "COERCE_IMPLICIT_CAST" ? (row.args ?? []).flatMap(flatten) : [node];
  };
  const keys = (nodes: readonly Node[]): Doc[] =>
    withoutRepeats(nodes.map((node) => ({ term: findKey(context, outputs, node, true) }))).map(({ term }) =>
      keyDoc(context, term),
    );
  const element = (node: Node, bare: boolean): Doc => {
    const { kind, content = [] } = unwrap(node, "GroupingSet") ?? {};
    if (kind === "GROUPING_SET_EMPTY") return "()";
    if (kind === "GROUPING_SET_SETS")
      return ["GROUPING SETS (", joined(content.flatMap(nestedSets).map((each) => element(each, false))), ")"];
    if (kind) return [kind.slice("GROUPING_SET_".length), "(", joined(content.map((each) => element(each, true))), ")"];
    const members = keys(flatten(node));
    return bare && members.length === 1 ? members : ["(", joined(members), ")"];
  };
  const nodes = groupClause.flatMap(flatten);
  // What comes to one set of keys is a plain GROUP BY.
  const sets = nodes.map(nestedSets);
  const plain = sets.flat().filter((node) => !("GroupingSet" in node));
  const single =
    sets.every(({ length }) => length === 1) && sets.flat().every((node) => !unwrap(node, "GroupingSet")?.content);
  const elements = single && plain.length > 0 ? keys(plain.flatMap(flatten)) : nodes.map((node) => element(node, true));
  return [clause("GROUP BY", 1), groupDistinct ? "DISTINCT " : "", joined(elements)];
}

function nestedSets(node: Node): Node[] {
  const set = unwrap(node, "GroupingSet");
  return set?.kind === "GROUPING_SET_SETS" ? (set.content ?? []).flatMap(nestedSets) : [node];
}

export function valuesQuery(outer: Context, { valuesLists = [], sortClause }: SelectStmt): Query {
  const rows = valuesLists.map((row) => expandAll(outer, items(row)));
  const columns = (rows[0] ?? []).map((_, index) =>
    unify(
      outer,
      rows.map((row) => required(row[index])),
    ),
  );
  const cells = (row: number) =>
    columns.map(({ terms }) => required(terms[row])).map((term) => whole(term, quiet(term)));
  const values = ["VALUES ", joined(rows.map((_, row) => ["(", joined(cells(row), ","), ")"]))];

  const fields = columns.map(({ type }, index) => ({ name: `column${index + 1}`, type }));
  const range = new Range("query", undefined, fields, { aliasname: "*VALUES*" });
  const item = itemOf(outer, range);
  const context = { ...outer, items: [item] };
  const outputs = item.columns.map(({ name, term }) => ({ name, term }));
  const order = withoutRepeats(sortKeys(sortClause, (node) => findKey(context, outputs, node)));
  const doc: Query["doc"] = (names, named) => {
    const renamed = names?.some((name, index) => name !== fields[index]?.name);
    const from: Doc = [clause("FROM", 2), "(", values, ")", (page) => page.write(range.aliasText)];
    return [
      indentBy(INDENT),
      renamed ? [" SELECT", targetsDoc(outputs, names, named), from] : [" ", values],
      order.length > 0 ? [clause("ORDER BY", 1), sortDoc(context, order)] : "",
    ];
  };
  return { outputs, doc };
}
