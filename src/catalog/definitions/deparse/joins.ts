import type { JoinExpr } from "@pgsql/types";
import { is } from "../../../sql/resolve/values.js";
import { names, required } from "../../../sql/tree/nodes.js";
import { identifier } from "../../names/identifiers.js";
import { sharedType } from "./casts.js";
import type { Context } from "./context.js";
import { truthValue } from "./expressions.js";
import { aliasDoc, type FromItem, itemOf } from "./from-item.js";
import { clause, type Doc, HALF_INDENT, plainParentheses } from "./layout.js";
import { type ItemColumn, Range } from "./ranges.js";
import { quiet, unprintable } from "./term.js";

export function joinItem(context: Context, written: JoinExpr, left: FromItem, right: FromItem): FromItem {
  const { jointype = "JOIN_INNER", quals, alias, join_using_alias: usingAlias } = written;
  const inner = [...left.items, ...right.items];
  const on = quals && truthValue({ ...context, items: inner }, quals);

  const sides = [left, right].map(({ items, range }) => required(items.at(-1)).columns.slice(0, range.fields.length));
  const [leftColumns = [], rightColumns = []] = sides;
  const position = (columns: readonly ItemColumn[], name: string) =>
    columns.findIndex((column) => column.name === name && !column.hidden);
  const using = written.isNatural
    ? leftColumns.flatMap(({ name, hidden }) => (!hidden && position(rightColumns, name) >= 0 ? name : []))
    : names(written.usingClause);
  const shared = using.map((name) => [position(leftColumns, name), position(rightColumns, name)] as const);
  const merged = shared.map(([first, second]) => mergeColumns(jointype, leftColumns[first], rightColumns[second]));
  const rest = (side: 0 | 1) =>
    required(sides[side]).flatMap((column, index) =>
      shared.some((pair) => pair[side] === index) ? [] : { ...column, index },
    );
  const others = [...rest(0), ...rest(1)];
  const origins = [
    ...shared,
    ...rest(0).map(({ index }) => [index, undefined] as const),
    ...rest(1).map(({ index }) => [undefined, index] as const),
  ];
  const fields = [...merged, ...others.map(({ name, term, hidden }) => ({ name, type: term.type, later: hidden }))];
  const computes = merged.some(({ term }) => !term);
  const range = new Range("join", undefined, fields, alias, { sides: [left.range, right.range], origins, computes });

  const own = itemOf(context, range);
  const columns = own.columns.map((column, index) => {
    const { term = column.term, hidden } = merged[index] ?? required(others[index - merged.length]);
    return { name: column.name, term: alias ? column.term : term, hidden };
  });
  const named = usingAlias ? [{ name: usingAlias.aliasname, columns: columns.slice(0, merged.length) }] : [];
  const within = [...inner, ...named].map((item) => ({ ...item, qualifiedOnly: true }));

  const usingDoc: Doc = (page) =>
    page.write(` USING (${range.printedColumns.slice(0, using.length).map(identifier).join(", ")})`);
  const word =
    jointype === "JOIN_INNER" ? (on || using.length > 0 ? "" : "CROSS ") : `${jointype.slice("JOIN_".length)} `;
  const rightDoc: Doc = (page) =>
    page.write(page.style.pretty && right.range.unnamed ? ["(", right.doc, ")"] : right.doc);
  const body = [
    left.doc,
    clause(`${word}JOIN`, HALF_INDENT),
    rightDoc,
    using.length > 0 ? usingDoc : on ? [" ON ", plainParentheses(quiet(on))] : word === "CROSS " ? "" : " ON TRUE",
    usingAlias ? ` AS ${identifier(usingAlias.aliasname ?? "")}` : "",
  ];
  const doc = alias ? ["(", body, ")", aliasDoc(range)] : plainParentheses(body);
  return { range, doc, items: [...(alias ? [] : within), { ...own, columns }] };
}

/** A column of USING. It has a `term` where it is simply one side's column. */
function mergeColumns(jointype: string, left: ItemColumn | undefined, right: ItemColumn | undefined) {
  if (!left || !right) throw unprintable();
  const type = sharedType([left.term.type, right.term.type]);
  const sides = { JOIN_INNER: [left, right], JOIN_LEFT: [left], JOIN_RIGHT: [right] }[jointype] ?? [];
  const term = sides.find((side) => is(side.term.type, type) && side.term.type.typmod === type.typmod)?.term;
  return { name: left.name, type, term, hidden: false };
}
