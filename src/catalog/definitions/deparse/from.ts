import type { JoinExpr, Node, RangeSubselect, RangeTableSample, RangeVar } from "@pgsql/types";
import { qualifiedName } from "../../../sql/resolve/names.js";
import { lastName, names, required, unwrap } from "../../../sql/tree/nodes.js";
import { type Field, T } from "../../../types/index.js";
import { aliasText } from "../../names/aliases.js";
import { identifier } from "../../names/identifiers.js";
import { qualified } from "../../names/objects.js";
import { scopeOf } from "../../scope.js";
import { coerce } from "./casts.js";
import type { Context, Query } from "./context.js";
import { functionsItem } from "./from-functions.js";
import { aliasDoc, type FromItem, itemOf } from "./from-item.js";
import { joinItem } from "./joins.js";
import { type Doc, joined } from "./layout.js";
import { Range } from "./ranges.js";
import { quiet, unprintable } from "./term.js";

const SYSTEM_COLUMNS: readonly Field[] = [
  { name: "ctid", type: T.tid },
  { name: "tableoid", type: T.oid },
];

/** The context's items are those to its left, which a lateral item may name. */
export function fromItem(context: Context, node: Node): FromItem {
  if ("RangeVar" in node) return table(context, node.RangeVar);
  if ("JoinExpr" in node) return join(context, node.JoinExpr);
  if ("RangeSubselect" in node) return subquery(context, node.RangeSubselect);
  if ("RangeFunction" in node) return functionsItem(context, node.RangeFunction);
  if ("RangeTableSample" in node) return sample(context, node.RangeTableSample);
  throw unprintable();
}

export function fieldsOf({ outputs }: Query): Field[] {
  return outputs.map(({ name, term }) => ({ name, type: term.type }));
}

function table(context: Context, written: RangeVar): FromItem {
  const { relname = "", schemaname, alias, inh } = written;
  const common = schemaname === undefined ? context.commonTables.get(relname) : undefined;
  if (common) {
    const range = new Range("query", relname, common(), alias);
    return { range, items: [itemOf(context, range)], doc: [identifier(relname), aliasDoc(range)] };
  }
  const { environment, stored } = context;
  const relation = environment.schema.relation(qualifiedName(written, environment), environment.searchPath);
  if (!relation) throw unprintable();
  const name = aliasText(scopeOf(environment), "regclass", relation.oid);
  const last = stored?.lastColumns?.[relation.oid] ?? Number.POSITIVE_INFINITY;
  const fields = relation.columns.flatMap((column) =>
    column.number > 0 ? { ...column, later: column.number > last } : [],
  );
  const { aliasname, colnames } = alias ?? {};
  const own = stored?.aliased?.includes(relation.oid)
    ? aliasname === relation.name
      ? undefined
      : { aliasname }
    : alias;
  const range = new Range("table", relation.name, fields, own);
  const item = itemOf(context, range, name);
  const system = [...relation.columns.filter(({ number }) => number < 0), ...SYSTEM_COLUMNS];
  const columns = [
    ...item.columns.map((column, index) => ({
      term: column.term,
      name: names(colnames)[index] ?? column.name,
      hidden: fields[index]?.later,
    })),
    ...system.map((field) => ({ name: field.name, term: range.column(field), hidden: true })),
  ];
  const nameDoc: Doc = (page) => page.write(page.commonTableNames.includes(relation.name) ? qualified(relation) : name);
  return {
    range,
    items: [
      {
        ...item,
        schema: alias ? undefined : relation.schema,
        name: alias?.aliasname ?? stored?.knownAs?.[relation.oid] ?? relation.name,
        columns,
      },
    ],
    doc: [inh ? "" : "ONLY ", nameDoc, aliasDoc(range)],
  };
}

function sample(context: Context, { relation, method, args = [], repeatable }: RangeTableSample): FromItem {
  const item = fromItem(context, required(relation));
  const value = (node: Node, type = T.float4): Doc => quiet(coerce(context, context.term(node), type));
  const seed = repeatable ? [" REPEATABLE (", value(repeatable, T.float8), ")"] : "";
  return {
    ...item,
    doc: [item.doc, ` TABLESAMPLE ${lastName(method)} (`, joined(args.map((node) => value(node))), ")", seed],
  };
}

function subquery(context: Context, { lateral, subquery: node, alias }: RangeSubselect): FromItem {
  const query = (lateral ? context : { ...context, items: [] }).query(required(unwrap(node, "SelectStmt")));
  const range = new Range("query", undefined, fieldsOf(query), alias ?? { aliasname: "unnamed_subquery" });
  return {
    range,
    items: [itemOf(context, range)],
    doc: [lateral ? "LATERAL (" : "(", query.doc(), ")", aliasDoc(range)],
  };
}

function join(context: Context, written: JoinExpr): FromItem {
  const left = fromItem(context, required(written.larg));
  const right = fromItem({ ...context, items: [...context.items, ...left.items] }, required(written.rarg));
  return joinItem(context, written, left, right);
}
