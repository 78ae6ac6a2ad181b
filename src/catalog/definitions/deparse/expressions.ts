import type { A_ArrayExpr, A_Const, A_Indirection, CaseExpr, Node, SQLValueFunction, TypeCast } from "@pgsql/types";
import { withoutModifier } from "../../../sql/resolve/coerce.js";
import { keywordName } from "../../../sql/resolve/keywords.js";
import { is, isUnknown } from "../../../sql/resolve/values.js";
import { type Body, bodyOf, lastName, required, type Tag, tagOf, unwrap, unwrapAll } from "../../../sql/tree/nodes.js";
import { arrayOf, isVector, T, type ValueType } from "../../../types/index.js";
import { identifier } from "../../names/identifiers.js";
import { callTerm } from "./calls.js";
import { cast, coerce, constant, namedType, settle, unify, untyped } from "./casts.js";
import { columnTerm, expandStar, fieldTerm } from "./columns.js";
import type { Context } from "./context.js";
import { type Doc, HALF_INDENT, indentBy, newLine, plainParentheses } from "./layout.js";
import { arrayTerm, bindPair, negate, operatorTerm, subqueryTerm } from "./operators.js";
import {
  atom,
  condition,
  connect,
  formOf,
  list,
  operand,
  quiet,
  quietOperand,
  rowTerm,
  type Term,
  uncast,
  unprintable,
} from "./term.js";

type Rule<Of> = (context: Context, body: Of) => Term;

const KEYWORD_TYPES: Readonly<Record<string, ValueType>> = {
  current_date: T.date,
  current_time: T.timetz,
  current_timestamp: T.timestamptz,
  localtime: T.time,
  localtimestamp: T.timestamp,
};

const RULES: { readonly [K in Tag]?: Rule<Body<K>> } = {
  A_ArrayExpr: (context, array) => arrayConstructor(context, array),
  A_Const: constantTerm,
  A_Expr: operatorTerm,
  A_Indirection: indirectionTerm,
  BooleanTest(context, { arg, booltesttype = "" }) {
    const value = truthValue(context, required(arg));
    return condition("test", [quietOperand(value), " ", booltesttype.replaceAll("_", " ")]);
  },
  BoolExpr(context, { boolop, args = [] }) {
    const parts = args.map((node) => truthValue(context, node));
    return boolop === "NOT_EXPR" ? negate(required(parts[0])) : connect(boolop === "AND_EXPR" ? "AND" : "OR", parts);
  },
  CaseExpr: caseTerm,
  CoalesceExpr: (context, { args }) => unified(context, "COALESCE", args),
  CollateClause(context, { arg, collname }) {
    const value = settle(context, context.term(required(arg)));
    const doc = plainParentheses([operand(value, "other"), " COLLATE ", identifier(lastName(collname))]);
    return { type: value.type, shape: "other", doc };
  },
  ColumnRef: columnTerm,
  FuncCall: callTerm,
  GroupingFunc: (context, { args = [] }) =>
    atom(T.int4, ["GROUPING(", list(args.map((node) => context.term(node))), ")"]),
  MinMaxExpr: (context, { op = "", args }) => unified(context, op.slice("IS_".length), args),
  NullTest: (context, { arg, nulltesttype = "" }) =>
    condition("test", [operand(context.term(required(arg)), "other"), " ", nulltesttype.replaceAll("_", " ")]),
  RowExpr: (context, { args = [] }) => rowTerm(expandAll(context, args)),
  SQLValueFunction: keywordTerm,
  SubLink: subqueryTerm,
  TypeCast: castTerm,
};

export function expressionTerm(context: Context, node: Node): Term {
  const rule = RULES[tagOf(node)] as Rule<object> | undefined;
  if (!rule) throw unprintable();
  return rule(context, bodyOf(node));
}

export function truthValue(context: Context, node: Node): Term {
  return coerce(context, context.term(node), T.bool);
}

/** The members of a row or of VALUES, where a star stands for many. */
export function expandAll(context: Context, nodes: readonly Node[]): Term[] {
  return nodes.flatMap((node) => expandStar(context, node)?.map(({ term }) => term) ?? context.term(node));
}

function constantTerm(context: Context, { ival, fval, boolval, sval, bsval }: A_Const): Term {
  if (ival) return constant(context, String(ival.ival ?? 0), T.int4);
  if (boolval) return constant(context, String(boolval.boolval ?? false), T.bool);
  if (bsval) return constant(context, bsval.bsval ?? "", T.bit);
  if (!fval) return untyped(sval ? (sval.sval ?? "") : null);
  const text = fval.fval ?? "";
  const fits = (bits: number): boolean => /^-?\d+$/.test(text) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
  return constant(context, text, fits(32) ? T.int4 : fits(64) ? T.int8 : T.numeric);
}

function keywordTerm(_: Context, keyword: SQLValueFunction): Term {
  const name = keywordName(keyword);
  const { typmod = 0 } = keyword;
  return atom(KEYWORD_TYPES[name] ?? T.name, name.toUpperCase() + (typmod < 0 ? "" : `(${typmod})`));
}

function unified(context: Context, word: string, args: readonly Node[] = []): Term {
  const { type, terms } = unify(
    context,
    args.map((node) => context.term(node)),
  );
  return atom(type, [word, "(", list(terms), ")"]);
}

function castTerm(context: Context, { arg, typeName }: TypeCast): Term {
  const type = namedType(context, required(typeName));
  const array = type.element && !isVector(type) ? unwrap(arg, "A_ArrayExpr") : undefined;
  const value = array ? arrayConstructor(context, array, type.element) : context.term(required(arg));
  return array && !type.domain ? value : cast(context, value, type);
}

/** `element` is the type that a cast round the constructor gives its members. */
function arrayConstructor(context: Context, { elements = [] }: A_ArrayExpr, element?: ValueType): Term {
  const given = elements.map((node) => {
    const inner = unwrap(node, "A_ArrayExpr");
    return inner ? arrayConstructor(context, inner, element) : context.term(node);
  });
  if (!element) {
    const { type, terms } = unify(context, given);
    return arrayTerm(context, terms, arrayOf(type));
  }
  const type = given.some((member) => member.type.element) ? arrayOf(element) : element;
  return arrayTerm(
    context,
    given.map((member) => cast(context, member, type)),
    arrayOf(element),
  );
}

function caseTerm(context: Context, { arg, args, defresult }: CaseExpr): Term {
  const subject = arg && settle(context, context.term(arg));
  const arms = unwrapAll(args, "CaseWhen");
  const tests = arms.map(({ expr }) =>
    subject
      ? uncast(bindPair(context, "=", subject, context.term(required(expr)))[1])
      : truthValue(context, required(expr)),
  );
  const results = [defresult, ...arms.map(({ result }) => result)].map((node) =>
    node ? context.term(node) : untyped(null),
  );
  const { type, terms } = unify(context, results);
  const [fallback = "", ...values] = terms.map(({ doc }) => doc);
  return atom(type, [
    [newLine(), "CASE", indentBy(HALF_INDENT), subject ? [" ", subject.doc] : ""],
    tests.map((test, index) => [newLine(), "WHEN ", quiet(test), " THEN ", values[index] ?? ""]),
    [newLine(), "ELSE ", fallback, indentBy(-HALF_INDENT), newLine(), "END"],
  ]);
}

function indirectionTerm(context: Context, { arg, indirection = [] }: A_Indirection): Term {
  const field = indirection.findLastIndex((step) => "String" in step);
  const before = { A_Indirection: { arg, indirection: indirection.slice(0, Math.max(field, 0)) } };
  const value = field < 0 ? context.term(required(arg)) : fieldTerm(context.term(before), lastName(indirection));
  const steps = unwrapAll(indirection.slice(field + 1), "A_Indices");
  if (steps.length === 0) return value;

  const { type } = value;
  const slices = steps.some(({ is_slice }) => is_slice);
  const position = (node: Node | undefined): Doc => {
    const term = node && context.term(node);
    return term
      ? quiet(
          coerce(
            context,
            term,
            is(type, T.jsonb) && (isUnknown(term) || term.type.pg.category === "S") ? T.text : T.int4,
          ),
        )
      : "";
  };
  const subscripts = steps.map(({ is_slice, lidx, uidx }) => [
    "[",
    slices ? [is_slice ? position(lidx) : "1", ":"] : "",
    position(uidx),
    "]",
  ]);
  const bare = formOf(value, "column") ?? formOf(value, "field");
  const result = slices || !type.element ? type : { ...withoutModifier(type.element), typmod: type.typmod };
  return atom(result, [bare ? value.doc : ["(", value.doc, ")"], subscripts], { kind: "subscript" });
}
