import type { Node } from "@pgsql/types";
import { type Body, bodyOf, lastName, type Tag, tagOf, unwrap, unwrapAll } from "../tree/nodes.js";
import { keywordName } from "./keywords.js";

/** A weak name, such as a cast's type, gives way to a strong one from the expression round it. */
interface Guess {
  readonly name: string;
  readonly strong: boolean;
}

function strong(name: string | undefined): Guess | undefined {
  return name ? { name, strong: true } : undefined;
}

function orWeak(node: Node | undefined, name: string): Guess {
  const inner = guess(node);
  return inner?.strong ? inner : { name, strong: false };
}

/** After `FigureColname` in PostgreSQL's parse_target.c. */
const GUESSES: { readonly [K in Tag]?: (body: Body<K>) => Guess | undefined } = {
  ColumnRef: ({ fields }) => strong(lastName(fields)),
  A_Indirection: ({ arg, indirection }) => strong(lastName(indirection)) ?? guess(arg),
  FuncCall: ({ funcname }) => strong(lastName(funcname)),
  A_Expr: ({ kind }) => (kind === "AEXPR_NULLIF" ? strong("nullif") : undefined),
  TypeCast: ({ arg, typeName }) => orWeak(arg, lastName(typeName?.names)),
  CollateClause: ({ arg }) => guess(arg),
  GroupingFunc: () => strong("grouping"),
  CaseExpr: ({ defresult }) => orWeak(defresult, "case"),
  A_ArrayExpr: () => strong("array"),
  RowExpr: () => strong("row"),
  CoalesceExpr: () => strong("coalesce"),
  MinMaxExpr: ({ op }) => strong(op === "IS_GREATEST" ? "greatest" : "least"),
  SQLValueFunction: (keyword) => strong(keywordName(keyword)),
  SubLink: ({ subLinkType, subselect }) => {
    if (subLinkType === "EXISTS_SUBLINK") return strong("exists");
    if (subLinkType === "ARRAY_SUBLINK") return strong("array");
    if (subLinkType !== "EXPR_SUBLINK") return undefined;
    let select = unwrap(subselect, "SelectStmt");
    while (select?.larg) select = select.larg;
    if (select?.valuesLists) return strong("column1");
    const [first] = unwrapAll(select?.targetList, "ResTarget");
    return strong(first?.name ?? outputName(first?.val));
  },
};

function guess(node: Node | undefined): Guess | undefined {
  return node && (GUESSES[tagOf(node)] as ((body: object) => Guess | undefined) | undefined)?.(bodyOf(node));
}

/** The name of an output column that has no AS. */
export function outputName(node: Node | undefined): string {
  return guess(node)?.name ?? "?column?";
}
