/** A whole query: WITH, then a SELECT, VALUES or a set operation, then its limits and locks. */

import type { CommonTableExpr, Node, SelectStmt, WithClause } from "@pgsql/types";
import { isUnknown } from "../../../sql/resolve/values.js";
import { orderedTables } from "../../../sql/resolve/with.js";
import { bareName, integerOf, names, required, unwrap, unwrapAll } from "../../../sql/tree/nodes.js";
import { arrayOf, type Field, T } from "../../../types/index.js";
import { once } from "../../lazy.js";
import { identifier } from "../../names/identifiers.js";
import { coerce, sharedType, unify } from "./casts.js";
import { type Context, Level, type Query } from "./context.js";
import { fieldsOf } from "./from.js";
import { clause, type Doc, INDENT, indentBy, joined, newLine } from "./layout.js";
import { sortKeys } from "./ordering.js";
import { nameRanges } from "./ranges.js";
import { selectQuery, valuesQuery } from "./select.js";
import { atom, formOf, quiet } from "./term.js";

const MATERIALIZATIONS: Readonly<Record<string, string>> = {
  CTEMaterializeAlways: "MATERIALIZED ",
  CTEMaterializeNever: "NOT MATERIALIZED ",
};
const LOCKS: Readonly<Record<string, string>> = {
  LCS_FORKEYSHARE: "FOR KEY SHARE",
  LCS_FORSHARE: "FOR SHARE",
  LCS_FORNOKEYUPDATE: "FOR NO KEY UPDATE",
  LCS_FORUPDATE: "FOR UPDATE",
};
const WAITS: Readonly<Record<string, string>> = { LockWaitError: " NOWAIT", LockWaitSkip: " SKIP LOCKED" };

export function wholeQuery(parent: Context, select: SelectStmt, keepUnknown: boolean): Query {
  const level = new Level(select);
  const { context, prefix } = withClause({ ...parent, parent, level, items: [] }, select.withClause);
  const body = select.larg
    ? setQuery(context, select)
    : select.valuesLists
      ? valuesQuery(context, select)
      : selectQuery(context, select, keepUnknown);
  const suffix = [limitsDoc(context, select), locksDoc(context, select)];
  const defined = unwrapAll(select.withClause?.ctes, "CommonTableExpr").map(({ ctename = "" }) => ctename);
  const doc: Query["doc"] = (columns, named) => (page) => {
    const { indent, tableNames, commonTableNames } = page;
    page.tableNames = nameRanges(level.ranges, tableNames);
    page.commonTableNames = [...commonTableNames, ...defined];
    page.write([prefix, body.doc(columns, named), suffix]);
    Object.assign(page, { indent, tableNames, commonTableNames });
  };
  return { outputs: body.outputs, doc };
}

function withClause(outer: Context, written: WithClause | undefined): { context: Context; prefix: Doc } {
  if (!written) return { context: outer, prefix: "" };
  const commonTables = new Map(outer.commonTables);
  const context = { ...outer, commonTables };
  const tables = orderedTables(written).map((table) => {
    const select = required(unwrap(table.ctequery, "SelectStmt"));
    const visible = written.recursive ? context : { ...outer, commonTables: new Map(commonTables) };
    const query = once(() => visible.query(select));
    // A query that reads itself gets the types of its first arm.
    const start = written.recursive && select.op === "SETOP_UNION" ? select.larg : undefined;
    const model = start ? () => withClause(visible, select.withClause).context.query(start) : query;
    commonTables.set(
      table.ctename ?? "",
      once(() => commonFields(context, table, model())),
    );
    return () => commonTableDoc(context, table, query());
  });
  const keyword = written.recursive ? " WITH RECURSIVE " : " WITH ";
  return {
    context,
    prefix: [indentBy(INDENT), keyword, joined(tables.map((doc) => doc())), indentBy(-INDENT), newLine()],
  };
}

function cycleMarks(context: Context, { cycle_clause: cycle }: CommonTableExpr) {
  return unify(
    context,
    [cycle?.cycle_mark_value, cycle?.cycle_mark_default].map((node) => context.term(required(node))),
  );
}

function commonFields(context: Context, table: CommonTableExpr, query: Query): Field[] {
  const { search_clause: search, cycle_clause: cycle } = table;
  const given = names(table.aliascolnames);
  const path = arrayOf(T.record);
  return [
    ...fieldsOf(query).map((field, index) => ({ ...field, name: given[index] ?? field.name })),
    ...(search ? [{ name: search.search_seq_column ?? "", type: search.search_breadth_first ? T.record : path }] : []),
    ...(cycle
      ? [
          { name: cycle.cycle_mark_column ?? "", type: cycleMarks(context, table).type },
          { name: cycle.cycle_path_column ?? "", type: path },
        ]
      : []),
  ];
}

function commonTableDoc(context: Context, table: CommonTableExpr, query: Query): Doc {
  const { ctename = "", aliascolnames, ctematerialized = "", search_clause: search, cycle_clause: cycle } = table;
  const columns = (nodes: readonly Node[] | undefined): string => names(nodes).map(identifier).join(", ");
  const [closed, open] = cycle ? cycleMarks(context, table).terms : [];
  const usual = closed?.doc === "true" && open?.doc === "false";
  const marks = closed && open && !usual ? [" TO ", quiet(closed), " DEFAULT ", quiet(open)] : "";
  return [
    identifier(ctename) + (aliascolnames ? `(${columns(aliascolnames)})` : ""),
    [` AS ${MATERIALIZATIONS[ctematerialized] ?? ""}(`, newLine(), query.doc(), newLine(), ")"],
    search
      ? ` SEARCH ${search.search_breadth_first ? "BREADTH" : "DEPTH"} FIRST BY ${columns(search.search_col_list)} SET ${identifier(search.search_seq_column ?? "")}`
      : "",
    cycle
      ? [
          ` CYCLE ${columns(cycle.cycle_col_list)} SET ${identifier(cycle.cycle_mark_column ?? "")}`,
          marks,
          ` USING ${identifier(cycle.cycle_path_column ?? "")}`,
        ]
      : "",
  ];
}

function setQuery(context: Context, select: SelectStmt): Query {
  const { outputs, doc } = setOperation(context, select);
  const order = unwrapAll(select.sortClause, "SortBy").map(
    ({ node }) => integerOf(node) ?? outputs.findIndex(({ name }) => name === bareName(node)) + 1,
  );
  const keys = sortKeys(select.sortClause, () => atom(T.unknown, "")).map(
    ({ direction }, index) => order[index] + direction,
  );
  return {
    outputs,
    doc: (columns, named) => [doc(columns, named), keys.length > 0 ? [clause("ORDER BY", 1), joined(keys)] : ""],
  };
}

function hasOwnClauses({ withClause, sortClause, limitCount, limitOffset, lockingClause }: SelectStmt): boolean {
  return [withClause, sortClause, limitCount, limitOffset, lockingClause].some(Boolean);
}

function setOperation(context: Context, { op = "SETOP_UNION", all = false, larg, rarg }: SelectStmt): Query {
  const arm = (select: SelectStmt, chains: boolean): Query & { readonly nested?: boolean } => {
    if (select.larg && !hasOwnClauses(select)) return { ...setOperation(context, select), nested: !chains };
    const { outputs, doc } = context.query(select, true);
    return { outputs, doc: hasOwnClauses(select) ? (...given) => ["(", doc(...given), ")"] : doc };
  };
  const [left, right] = [
    arm(required(larg), larg?.op === op && (larg.all ?? false) === all),
    arm(required(rarg), false),
  ];
  const outputs = left.outputs.map((first, index) => {
    const pair = [first, required(right.outputs[index])];
    const type = sharedType(pair.map(({ term }) => term.type));
    for (const output of pair) if (isUnknown(output.term)) output.term = coerce(context, output.term, type);
    return { name: first.name, term: atom(type, "") };
  });
  const inside = (doc: Doc): Doc => ["(", indentBy(INDENT), newLine(), doc, indentBy(-INDENT), newLine(), ")"];
  const doc: Query["doc"] = (columns, named) => [
    left.nested ? [inside(left.doc(columns, named)), " "] : [left.doc(columns, named), newLine()],
    `${op.slice("SETOP_".length)} ${all ? "ALL " : ""}`,
    right.nested ? inside(right.doc(columns, false)) : [newLine(), right.doc(columns, false)],
  ];
  return { outputs, doc };
}

function limitsDoc(context: Context, { limitCount, limitOffset, limitOption }: SelectStmt): Doc {
  const [count, offset] = [limitCount, limitOffset].map((node) => node && coerce(context, context.term(node), T.int8));
  const skipped = offset ? [clause("OFFSET"), quiet(offset)] : "";
  if (!count) return skipped;
  if (limitOption === "LIMIT_OPTION_WITH_TIES")
    return [skipped, clause("FETCH FIRST"), "(", quiet(count), ") ROWS WITH TIES"];
  return [skipped, clause("LIMIT"), formOf(count, "constant")?.value === null ? "ALL" : quiet(count)];
}

function locksDoc({ level }: Context, { lockingClause }: SelectStmt): Doc {
  return unwrapAll(lockingClause, "LockingClause").map(({ strength = "", waitPolicy = "", lockedRels }) => {
    const wanted = unwrapAll(lockedRels, "RangeVar").map(({ relname }) => relname);
    const lockable = level.ranges.filter(
      ({ kind, name }) => kind === "table" || (kind === "query" && name === undefined),
    );
    const ranges = lockedRels
      ? lockable.filter(({ alias, name }) => wanted.includes(alias?.aliasname ?? name))
      : lockable;
    return ranges.map(
      (range): Doc => [
        clause(`${LOCKS[strength]} OF`),
        (page) => page.write(identifier(range.printedName)),
        WAITS[waitPolicy] ?? "",
      ],
    );
  });
}
