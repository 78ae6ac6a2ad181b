import type { Node, RangeFunction } from "@pgsql/types";
import { outputName } from "../../../sql/resolve/output-names.js";
import { splitUnnest } from "../../../sql/rules/simplify.js";
import { items, required, unwrap, unwrapAll } from "../../../sql/tree/nodes.js";
import { type Field, isComposite, T } from "../../../types/index.js";
import { identifier } from "../../names/identifiers.js";
import { callTerm } from "./calls.js";
import { namedType, settle, typeText } from "./casts.js";
import type { Context } from "./context.js";
import { aliasDoc, type FromItem, itemOf } from "./from-item.js";
import { type Doc, joined } from "./layout.js";
import { Range } from "./ranges.js";
import { list, quiet } from "./term.js";

export function functionsItem(context: Context, written: RangeFunction): FromItem {
  const range = unwrap(splitUnnest.RangeFunction?.(written), "RangeFunction") ?? written;
  const { alias, ordinality, coldeflist } = range;
  const { reads } = context.level;
  const parts = (range.functions ?? []).map((item) => {
    const [node, definitions] = items(item);
    return functionPart(context, required(node), coldeflist ?? items(definitions));
  });
  const only = parts.length === 1 ? parts[0] : undefined;
  const scalar = only && !only.fields ? only : undefined;
  const fields = parts.flatMap(
    ({ fields, name, resultName, term }): Field | readonly Field[] =>
      fields ?? { name: resultName ?? (scalar && alias?.aliasname) ?? name, type: term.type },
  );
  const entry = new Range(
    "function",
    parts[0]?.name,
    ordinality ? [...fields, { name: "ordinality", type: T.int8 }] : fields,
    alias,
  );
  const item = itemOf(
    context,
    entry,
    only && isComposite(only.term.type) ? typeText(context, only.term.type) : undefined,
  );
  const row = scalar && !ordinality ? () => required(item.columns[0]).term : item.row;

  const declared = (columns: readonly Field[], given: readonly string[] = []): string =>
    `(${columns.map(({ name, type }, index) => `${identifier(given[index] ?? name)} ${typeText(context, type)}`).join(", ")})`;
  const plain = only && !(only.declared && ordinality) ? only : undefined;
  const calls = parts.every(({ name, declared }) => name === "unnest" && !declared)
    ? ["UNNEST(", list(parts.flatMap(({ args }) => args)), ")"]
    : [
        "ROWS FROM(",
        joined(parts.map((part) => [part.doc, part.declared ? ` AS ${declared(part.fields ?? [])}` : ""])),
        ")",
      ];
  const declaration: Doc = (page) =>
    page.write(` ${identifier(entry.printedName)}${declared(fields, entry.printedColumns)}`);
  const doc = [
    range.lateral || context.level.reads > reads ? "LATERAL " : "",
    plain?.doc ?? calls,
    ordinality ? " WITH ORDINALITY" : "",
    plain?.declared ? declaration : aliasDoc(entry),
  ];
  return { range: entry, items: [{ ...item, row }], doc };
}

function functionPart(context: Context, node: Node, definitions: readonly Node[]) {
  const call = "FuncCall" in node ? callTerm(context, node.FuncCall) : undefined;
  const term = settle(context, call ?? context.term(node));
  const listed = unwrapAll(definitions, "ColumnDef").map(({ colname = "", typeName }) => ({
    name: colname,
    type: namedType(context, required(typeName)),
  }));
  const declared = listed.length > 0;
  // The grammar takes only what looks like a call.
  const looksLikeCall =
    call?.bound || ["CoalesceExpr", "MinMaxExpr", "SQLValueFunction"].some((tag) => tag in node) || "A_Expr" in node;
  return {
    name: outputName(node),
    term,
    doc: looksLikeCall ? term.doc : ["CAST(", quiet(term), ` AS ${typeText(context, term.type)})`],
    args: call?.bound?.args ?? [],
    resultName: call?.bound?.callee.resultName,
    fields: declared ? listed : term.type.fields,
    declared,
  };
}
