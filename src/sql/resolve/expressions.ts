import type { Node } from "@pgsql/types";
import { PgError, SqlState } from "../../errors.js";
import { withoutDomain } from "../../types/index.js";
import { DuckDbSyntax } from "../duckdb-syntax.js";
import type { Expr } from "../expr.js";
import { located } from "../located.js";
import { type Body, bodyOf, locationOf, type Tag, tagOf } from "../tree/nodes.js";
import { resolveCall } from "./calls.js";
import { lookUpName } from "./coerce.js";
import { resolveColumnRef } from "./columns.js";
import {
  resolveBooleanTest,
  resolveCase,
  resolveCoalesce,
  resolveLogic,
  resolveMinMax,
  resolveNullTest,
} from "./conditionals.js";
import { resolveArray, resolveCast, resolveCollate, resolveRow } from "./constructors.js";
import { readKey } from "./group-stage.js";
import { resolveGroupingCall } from "./grouping.js";
import { resolveKeyword } from "./keywords.js";
import { resolveConstant, resolveParameter } from "./literals.js";
import { resolveOperator } from "./operators.js";
import { forgetUses, isGroupKey, type Scope } from "./scope.js";
import { resolveSubLink } from "./subqueries.js";
import { resolveIndirection } from "./subscripts.js";
import { unsupported } from "./values.js";

type Handler<Of> = (scope: Scope, body: Of) => Expr;

/** What is computed from a domain's values need not be one of them. */
function computed<Of>(handler: Handler<Of>): Handler<Of> {
  return (scope, body) => {
    const value = handler(scope, body);
    const type = withoutDomain(value.type);
    return type === value.type ? value : { ...value, type };
  };
}

const HANDLERS: { readonly [K in Tag]?: Handler<Body<K>> } = {
  A_ArrayExpr: resolveArray,
  A_Const: resolveConstant,
  A_Expr: computed(resolveOperator),
  A_Indirection: resolveIndirection,
  BooleanTest: resolveBooleanTest,
  BoolExpr: resolveLogic,
  CaseExpr: resolveCase,
  CoalesceExpr: (scope, { args = [] }) => resolveCoalesce(scope, args),
  CollateClause: resolveCollate,
  ColumnRef: resolveColumnRef,
  FuncCall: computed(resolveCall),
  GroupingFunc: resolveGroupingCall,
  MinMaxExpr: resolveMinMax,
  NullTest: resolveNullTest,
  ParamRef: (scope, parameter) => lookUpName(scope, resolveParameter(scope, parameter)),
  RowExpr: resolveRow,
  SetToDefault: () => {
    throw new PgError(SqlState.syntaxError, "DEFAULT is not allowed in this context");
  },
  SQLValueFunction: resolveKeyword,
  SubLink: resolveSubLink,
  TypeCast: resolveCast,
};

export function resolveExpression(scope: Scope, node: Node): Expr {
  const { compilation, uses, level } = scope;
  const { variables, volatileCalls } = compilation;
  const since = uses.length;
  // Numbering lambda variables from each node's own leaves gives an expression the same SQL wherever it stands.
  compilation.variables = scope.routine ? variables : 0;
  try {
    const value = handlerFor(tagOf(node))(scope, bodyOf(node));
    if (isGroupKey(scope, level, value)) {
      forgetUses(scope, since);
      // A column has been read as a key already.
      return "ColumnRef" in node && !value.wholeRow ? value : readKey(scope, level, value);
    }
    return compilation.volatileCalls > volatileCalls ? { ...value, volatile: true } : value;
  } catch (error) {
    throw located(error, locationOf(node));
  } finally {
    compilation.variables = Math.max(variables, compilation.variables);
  }
}

function handlerFor(tag: Tag): Handler<object> {
  const handler = HANDLERS[tag] as Handler<object> | undefined;
  if (handler) return handler;
  // Newer PostgreSQL has keywords for what were plain names in 15: DuckDB's json_array(), json_value() and others.
  if (tag.startsWith("Json")) throw new DuckDbSyntax("JSON function");
  throw unsupported(
    tag === "CurrentOfExpr" ? "WHERE CURRENT OF" : tag.startsWith("Xml") ? "XML" : "this kind of expression",
  );
}
